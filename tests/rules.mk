TESTS += test-across test-install
APT_TEST += binutils git pkg-config tcllib
APT_TEST += apache2-bin libwww-perl lighttpd python3 redis-server

PYTEST_ACROSS := PYTHONPATH="$(CURDIR)/examples:$(BUILD)/python" "$(VENV)/bin/pytest" -q

test-across: build
	$(PYTEST_ACROSS) tests --ignore tests/test_install.py

# Apart from the rest, because it needs a release build.
test-install: release-c release-cli
	$(PYTEST_ACROSS) tests/test_install.py
