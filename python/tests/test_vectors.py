"""The shared vectors, with text given as bytes and as str."""

from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes

import pytest

import libauth
from libauth import gma, haver

VECTORS = Path(__file__).parents[2] / "tests" / "vectors"

pytestmark = pytest.mark.parametrize("decode", [unquote, unquote_to_bytes])


def rows(name):
    _header, *lines = (VECTORS / name).read_text().splitlines()
    assert lines
    return [line.split("\t") for line in lines]


@pytest.mark.parametrize("row", rows("haver.tsv"))
def test_haver_matches_vector(row, decode):
    user, password, host, passcode, digest, nonce, response = map(decode, row)
    assert haver.passcode(user, password, host) == row[3]
    assert haver.response(digest, nonce, passcode) == row[6]
    assert haver.verify(digest, nonce, passcode, response) is True
    assert haver.verify(digest, nonce[1:], passcode, response) is False


@pytest.mark.parametrize("row", rows("gma.tsv"))
def test_gma_matches_vector(row, decode):
    secret, challenge, rounds, response = row
    arguments = decode(challenge), decode(secret), int(rounds) if rounds else None
    if response == "ERROR":
        with pytest.raises(libauth.ArgumentError):
            gma.response(*arguments)
    else:
        assert gma.response(*arguments) == response
