# `make bench` runs every row in bench/rows, and `make bench ROWS='NAME...'` those named.
APT_BENCH := apache2-utils time
BENCH_CRATES := libauth-cli libauth-bench

.PHONY: bench
bench: setup-build
	@scripts/need-packages $(APT_BENCH)
	cargo build --locked --release $(addprefix -p ,$(BENCH_CRATES))
	RELEASE="$(TARGET)/release" python3 -m bench $(ROWS)
