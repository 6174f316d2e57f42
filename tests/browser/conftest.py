"""One browser for each set of settings, and a new site for each test."""

from contextlib import ExitStack, closing
from functools import cache

import pytest
from chromium import Browser, chromedriver
from example_site.guards import make_guards, write_accounts
from recording import recorded_site
from visitor import PASSWORDS, Visitor


@pytest.fixture(scope="session")
def browsers(tmp_path_factory):
    with ExitStack() as stack:
        port = stack.enter_context(chromedriver(tmp_path_factory.mktemp("driver")))

        @cache
        def start(*blocked):
            browser = Browser(port, tmp_path_factory.mktemp("profile"), blocked)
            return stack.enter_context(closing(browser))

        yield start


@pytest.fixture
def blocked():
    """A test overrides it with a parameter."""
    return ()


@pytest.fixture
def browser(browsers, blocked):
    browser = browsers(*blocked)
    browser.devtools("Storage.clearCookies")
    return browser


@pytest.fixture
def visitor(browser, tmp_path):
    """Whatever the test does, no request may hold a password."""
    write_accounts(tmp_path, PASSWORDS)
    with recorded_site(make_guards(tmp_path, PASSWORDS)) as site:
        visitor = Visitor(browser, site, tmp_path)
        yield visitor
    assert site.requests
    assert not visitor.leaks()


@pytest.fixture(params=["cgiex1", "cgiex2", "cgiscriptor"])
def scheme(request):
    return request.param
