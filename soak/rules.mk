# `make soak` takes minutes, so `make test` only lints it. `make soak LANGUAGES=perl` runs one.
LINTS += lint-soak
APT_SOAK := tcl-thread tclx8.4 time

lint-soak:
	$(CC_DEBUG) -fsyntax-only soak/rounds.c

.PHONY: soak
soak: build
	@scripts/need-packages $(APT_SOAK)
	$(CC_DEBUG) -pthread soak/rounds.c $(LINK_DEBUG) -o "$(BUILD)/bin/soak"
	@PYTHONPATH=examples python3 soak/growth.py $(LANGUAGES)
