LINTS += lint-rust lint-javascript
TESTS += test-rust
APT_TEST += eslint tcl

lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

# A Node.js that is not Debian's does not look among Debian's modules.
lint-javascript:
	NODE_PATH=/usr/share/nodejs eslint --format unix --max-warnings 0 core/src

test-rust:
	cargo test --locked --workspace
