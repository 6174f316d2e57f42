"""A guard in the test's own process, as a long-running server has one."""

from demo.accounts import PASSWORD, REALM, USER
from digest_by_hand import TARGET, authorization, nonce_in

from libauth import Request, http


class Site:
    def __init__(self, store):
        self.store = store
        self.guard = http.Guard(realm=REALM, users={USER: "{PLAIN}" + PASSWORD}, store=store)

    def prompt(self):
        """The nonce that a request without credentials is given."""
        verdict = self.guard.check(Request("GET", TARGET))
        assert verdict.status == 401
        return nonce_in(dict(verdict.headers)["WWW-Authenticate"])

    def send(self, nonce, count=1):
        """The verdict on the right password. The same arguments make the same request."""
        headers = {"Authorization": authorization(nonce, count)}
        return self.guard.check(Request("GET", TARGET, headers))

    def log_in(self):
        """The nonce of a new session, whose count 1 is used."""
        nonce = self.prompt()
        assert self.send(nonce).user == USER
        return nonce
