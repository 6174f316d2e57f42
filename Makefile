# The three commands: `make demo`, `make test` and `make install PREFIX=DIR`.
# Each directory keeps its own rules in rules.mk and joins these lists.
BUILDS :=
LINTS :=
TESTS :=
INSTALLS :=

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)

# Tests and the demo use a debug build, laid out under build/. Installation uses a release build.
BUILD := $(CURDIR)/build
TARGET := $(or $(CARGO_TARGET_DIR),$(CURDIR)/target)
TOOLS ?= $(BUILD)/tools
VENV := $(TOOLS)/venv
WARNINGS := -Wall -Wextra -Werror

.DEFAULT_GOAL := build
.DELETE_ON_ERROR:
.NOTPARALLEL:

include $(sort $(wildcard */rules.mk))

.PHONY: build lint test install clean $(BUILDS) $(LINTS) $(TESTS) $(INSTALLS)
build: $(BUILDS)
lint: $(LINTS)
test: lint $(TESTS)
install: $(INSTALLS)

clean:
	cargo clean
	rm -rf "$(BUILD)"
