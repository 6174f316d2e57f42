import hashlib
import itertools
import re

import pytest

import libauth
from libauth import http


@pytest.fixture
def log_in():
    """Runs a client against a server and gives the user that the server granted."""

    def run(client, server):
        to_server = client.start() + client.feed(server.start())
        while to_server:
            to_server = client.feed(server.feed(to_server))
        assert client.done
        assert client.granted == server.granted
        return server.user

    return run


class Browser:
    """Answers a Digest challenge of the realm Members with hashlib alone (RFC 7616, 3.4)."""

    def __init__(self, headers, user="ada", password="mine"):
        challenge = next(value for name, value in headers if name == "WWW-Authenticate")
        self.nonce = re.search(r'\bnonce="([^"]*)"', challenge)[1]
        self.user, self.password = user, password
        self.counts = itertools.count(1)

    def proof(self, count, method, uri, body=None):
        """With a body it is that of auth-int, and with an empty method the server's."""
        ha1 = md5(self.user, "Members", self.password)
        if body is None:
            return md5(ha1, self.nonce, f"{count:08x}", "c", "auth", md5(method, uri))
        ha2 = md5(method, uri, hashlib.md5(body).hexdigest())
        return md5(ha1, self.nonce, f"{count:08x}", "c", "auth-int", ha2)

    def authorization(self, method="GET", uri="/", body=None):
        count = next(self.counts)
        return (
            f'Digest username="{self.user}", realm="Members", nonce="{self.nonce}", uri="{uri}", '
            f'qop={"auth" if body is None else "auth-int"}, nc={count:08x}, cnonce="c", '
            f'response="{self.proof(count, method, uri, body)}"'
        ).encode()

    def request(self):
        return libauth.Request("GET", "/", {"Authorization": self.authorization()})


def md5(*parts):
    return hashlib.md5(":".join(parts).encode()).hexdigest()


@pytest.fixture
def answer():
    """Gives a browser that answers the challenge in these headers."""
    return Browser


@pytest.fixture
def visit():
    """Gives a browser that a guard has challenged."""
    return lambda guard, *login: Browser(guard.check(libauth.Request("GET", "/")).headers, *login)


@pytest.fixture
def members():
    """Makes a Digest guard. Unless the options say otherwise, Ada is its one user."""

    def make(**options):
        users = None if options.keys() & {"files", "lookup"} else {"ada": "mine"}
        return http.Guard(**{"realm": "Members", "store": "memory:", "users": users, **options})

    return make


@pytest.fixture
def htdigest(tmp_path):
    """A file in which Ada and Łucja have the password "mine"."""
    path = tmp_path / "users"
    lines = [f"{user}:Members:{md5(user, 'Members', 'mine')}\n" for user in ("ada", "Łucja")]
    path.write_bytes("".join(lines).encode())
    return path
