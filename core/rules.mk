LINTS += lint-rust
TESTS += test-rust
APT_TEST += tcl

lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

test-rust:
	cargo test --locked --workspace
