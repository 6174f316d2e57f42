"""Errors and panics as exceptions."""

import pickle
import re
from pathlib import Path

import pytest

import libauth
from libauth import gma, haver, http, passwd


def test_every_error_of_the_c_header_has_a_class():
    header = (Path(__file__).parents[2] / "include" / "libauth.h").read_text()
    codes = re.findall(r"#define LIBAUTH_ERROR_(\w+)", header)
    assert {error.code for error in libauth.Error.__subclasses__()} == set(codes)
    assert [getattr(libauth, f"{code.title()}Error").code for code in codes] == codes


@pytest.mark.parametrize(
    ("code", "call"),
    [
        ("ARGUMENT", lambda: haver.response("md4", "nonce", "passcode")),
        ("OPTION", gma.Client),
        ("LIMIT", lambda: gma.response("AGNwPOarMv0=", "players", 1_000_001)),
        ("PROTOCOL", lambda: gma.Client(secret="players").feed(b"OK 333 not*base64\n")),
        ("STATE", lambda: gma.Authenticator(secret="players").validate_response("")),
        ("FILE", lambda: gma.audit(Path(__file__) / "absent")),
    ],
)
def test_error_has_its_code_and_survives_pickling(code, call):
    with pytest.raises(libauth.Error) as caught:
        call()
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.code, str(error)) == (code, str(caught.value))
    assert isinstance(error, ValueError) == (code in ("ARGUMENT", "OPTION"))


@pytest.mark.parametrize(
    "constructor", [haver.Client, haver.Server, gma.Client, gma.Server, gma.Authenticator]
)
def test_panic_is_an_ordinary_error(constructor):
    with pytest.raises(libauth.InternalError, match="forced panic"):
        constructor(force_panic=True)


def test_unencodable_secret_stays_out_of_the_error():
    with pytest.raises(libauth.ArgumentError, match="not valid Unicode") as caught:
        gma.Client(secret="hunter2\ud800")
    error = caught.value
    assert "hunter2" not in repr((error, error.__cause__, error.__context__))


@pytest.mark.parametrize("constructor", [gma.Client, gma.Server, gma.Authenticator])
def test_secret_stays_out_of_repr_and_pickles(constructor):
    holder = constructor(secret="hunter2")
    assert "hunter2" not in f"{holder} {holder!r}"
    with pytest.raises(TypeError):
        pickle.dumps(holder)


def test_panic_while_making_a_guard_is_an_ordinary_error(members):
    with pytest.raises(libauth.InternalError, match="forced panic"):
        members(force_panic=True)


def test_web_objects_show_no_secret(members, visit, htdigest):
    guard, client = members(users={"ada": "hunter2"}), http.Client("ada", "hunter2")
    verdict = guard.check(visit(guard, "ada", "hunter2").request())
    request = libauth.Request("POST", "/a?hunter2", {"Cookie": "hunter2"}, b"hunter2")
    shown = {
        guard: '<libauth.http.Guard(Digest "Members")>',
        client: '<libauth.http.Client("ada")>',
        verdict: '<libauth.Verdict(granted to "ada")>',
        request: '<libauth.Request("POST" "/a")>',
    }
    exchange = client.exchange("POST", "http://example.org/?hunter2", b"hunter2")
    for holder in [*shown, exchange, passwd.File(htdigest)]:
        assert repr(holder) == shown.get(holder, object.__repr__(holder))
        with pytest.raises(TypeError):
            pickle.dumps(holder)
