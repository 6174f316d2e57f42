BUILDS += build-c

CBINDGEN := $(TOOLS)/bin/cbindgen --quiet --config ffi-c/cbindgen.toml ffi-c/src/lib.rs

build-c:
	cargo build --locked -p libauth-c
	mkdir -p "$(BUILD)/lib"
	install -C "$(TARGET)/debug/libauth.so" "$(BUILD)/lib/libauth.so.0"
	ln -sf libauth.so.0 "$(BUILD)/lib/libauth.so"

.PHONY: header
header:
	$(CBINDGEN) --output include/libauth.h
