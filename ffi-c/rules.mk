BUILDS += build-c
INSTALLS += install-c

CBINDGEN := $(TOOLS)/bin/cbindgen --quiet --config ffi-c/cbindgen.toml ffi-c/src/lib.rs

build-c:
	cargo build --locked -p libauth-c
	mkdir -p "$(BUILD)/lib"
	install -C "$(TARGET)/debug/libauth.so" "$(BUILD)/lib/libauth.so.0"
	ln -sf libauth.so.0 "$(BUILD)/lib/libauth.so"

.PHONY: header
header:
	$(CBINDGEN) --output include/libauth.h

.PHONY: release-c
release-c:
	cargo build --locked --release -p libauth-c

# A path as sed's replacement text, with the spaces escaped as pkg-config wants them.
pc_path = $(subst $() ,\\ ,$(subst &,\&,$(1)))

install-c: release-c
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(PREFIX)/include"
	install -m 755 "$(TARGET)/release/libauth.so" "$(DESTDIR)$(LIBDIR)/libauth.so.$(VERSION)"
	ln -sf libauth.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/libauth.so.0"
	ln -sf libauth.so.0 "$(DESTDIR)$(LIBDIR)/libauth.so"
	install -m 644 "$(TARGET)/release/libauth.a" "$(DESTDIR)$(LIBDIR)"
	install -m 644 include/libauth.h "$(DESTDIR)$(PREFIX)/include"
	sed -e 's|@PREFIX@|$(call pc_path,$(PREFIX))|' -e 's|@LIBDIR@|$(call pc_path,$(LIBDIR))|' \
		-e 's|@VERSION@|$(VERSION)|' ffi-c/libauth.pc.in > "$(DESTDIR)$(LIBDIR)/pkgconfig/libauth.pc"
	chmod 644 "$(DESTDIR)$(LIBDIR)/pkgconfig/libauth.pc"
