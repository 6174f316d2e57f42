"""The accounts of the tests, and a person at the example site."""

import re

from chromium import HOST
from recording import leaked

MARKUP = "\"'><img src=x onerror=alert(1)>&amp;[% error %]"
PASSWORDS = {"Ada": "open+sesame 100%", "Odile": "crème Łódź 🔑", MARKUP: "tag soup & more"}
WRONG, NEW = "not-the-password", "nouveau-пароль"


class Visitor:
    def __init__(self, browser, site, directory):
        self.browser, self.site, self.directory = browser, site, directory

    def url(self, path, host=HOST):
        return f"http://{host}:{self.site.server_port}{path}"

    def visit(self, scheme, rest=""):
        self.browser.open(self.url(f"/{scheme}/{rest}"))

    def submit(self, user="Ada", password=None):
        self.browser.type("User name", user)
        self.browser.type("Password", password or PASSWORDS[user])
        self.browser.press("Log in")

    def log_in(self, scheme, user="Ada"):
        self.visit(scheme)
        self.submit(user)
        assert self.greeted() == user, self.browser.text()

    def fill_change(self, old, new, again):
        self.browser.type("Current password", old)
        self.browser.type("New password", new)
        self.browser.type("New password again", again)

    def greeted(self):
        greeting = re.search(r"(?m)^Hello, (.*)$", self.browser.text())
        return greeting and greeting[1]

    def account(self, user="Ada"):
        return (self.directory / "accounts" / user).read_text()

    def salt(self):
        return re.search(r"Salt: (\w+)", self.account())[1]

    def leaks(self):
        return leaked(self.site.requests, [*PASSWORDS.values(), WRONG, NEW], self.salt())
