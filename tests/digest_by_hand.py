"""Digest answers by RFC 7616, 3.4, made with hashlib alone."""

import re
from hashlib import md5

from demo.accounts import PASSWORD, REALM, USER

TARGET = "/members"


def hashed(*parts):
    return md5(":".join(parts).encode()).hexdigest()


def nonce_in(challenge):
    return re.search(r'\bnonce="([^"]+)"', challenge)[1]


def authorization(nonce, count=1, method="GET", target=TARGET, body=None):
    """The header's value. With a body, the qop is auth-int."""
    qop, covered = ("auth", []) if body is None else ("auth-int", [md5(body).hexdigest()])
    nc, cnonce = f"{count:08x}", "0a4f113b"
    ha1, ha2 = hashed(USER, REALM, PASSWORD), hashed(method, target, *covered)
    return (
        f'Digest username="{USER}", realm="{REALM}", nonce="{nonce}", uri="{target}", qop={qop}, '
        f'nc={nc}, cnonce="{cnonce}", response="{hashed(ha1, nonce, nc, cnonce, qop, ha2)}"'
    )
