"""The formulas of the login script, as the guard serves it."""

import hashlib
import re
from base64 import b64decode
from urllib.parse import unquote

import pytest
from demo.programs import ROOT

# The passwords behind the hashes of the CGI::Ex vectors.
CGIEX_PASSWORDS = ["6HGa6q9dEk", "Łódź-42"]


@pytest.fixture
def script(visitor, browser):
    """Calls a function of the script once for each list of arguments."""
    visitor.visit("cgiex1")
    each = "return arguments[1].map((given) => window.libauth[arguments[0]](...given))"
    return lambda name, *calls: browser.run(each, name, calls)


def rows(name):
    header, *lines = (ROOT / "tests/vectors" / name).read_text().splitlines()
    names = header.split("\t")
    return [dict(zip(names, map(unquote, line.split("\t")), strict=True)) for line in lines]


def password_of(stored):
    for password in CGIEX_PASSWORDS:
        hashes = [hashlib.new(name, password.encode()).hexdigest() for name in ("md5", "sha1")]
        if any(form in stored for form in [password, *hashes]):
            return password
    raise LookupError(stored)


@pytest.mark.parametrize("name", ["md5", "sha1"])
def test_hash_agrees_with_hashlib_across_padding_boundaries(script, name):
    texts = ["x" * length + last for length in range(200) for last in ["", "é", "€", "🔑", "\0"]]
    texts.append("long" * 20_000)
    expected = [hashlib.new(name, text.encode()).hexdigest() for text in texts]
    assert script(name, *([text] for text in texts)) == expected


def test_script_makes_the_accepted_tokens_of_version_1(script):
    accepted = [row for row in rows("cgiex1.tsv") if row["accepted"] == "yes"]
    tokens = [(re.fullmatch(r"(\w+)\((.*)/\w+\)", row["offered"]), row) for row in accepted]
    calls = {
        token[0]: [*token.groups(), password_of(row["stored"])] for token, row in tokens if token
    }
    assert len(calls) >= 10
    assert script("cgiexToken", *calls.values()) == list(calls)


def test_script_makes_the_simple_tokens_of_version_2(script):
    """The other kinds need the site's keys, which no browser is given."""
    calls = {}
    for row in rows("cgiex2.tsv"):
        if row["user"] and not row["secure_hash_keys"] and not row["blowfish_key"]:
            token = row["token"] if "/" in row["token"] else b64decode(row["token"]).decode()
            if token.count("/") == 4:
                calls[token] = [token.rpartition("/")[0], password_of(row["stored"])]
    assert len(calls) >= 3
    assert script("cgiexToken2", *calls.values()) == list(calls)


def test_script_matches_the_cgiscriptor_vectors(script):
    vectors = rows("cgiscriptor.tsv")
    assert vectors
    for row in vectors:
        salt = row["salt"]
        old, new = script("storedHash", [salt, row["password"]], [salt, row["new_password"]])
        assert old == row["stored_hash"]
        assert script("response", [row["random_salt"], old]) == [row["response"]]
        assert script("change", [old, new]) == [row["change"]]
