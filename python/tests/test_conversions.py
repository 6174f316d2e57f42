"""Python values as arguments and options."""

import enum
import os
from types import MappingProxyType

import pytest

import libauth
from libauth import gma, haver

CHALLENGE = "AGNwPOarMv0="


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_any_kind_of_bytes_is_text(kind):
    response = gma.response(challenge=kind(CHALLENGE.encode()), secret=kind(b"wxv7dpfxh"))
    assert response == "ZzTWpo6FYAipU9gg1tTrv6+eI1MUcWowcJiapoTlnV0="


@pytest.mark.parametrize("secret", [None, 5, [115]])
def test_other_types_are_not_text(secret):
    with pytest.raises(TypeError, match="secret must be str or bytes, not"):
        gma.response(CHALLENGE, secret)


@pytest.mark.parametrize(
    ("rounds", "error"),
    [(-1, libauth.ArgumentError), (2**32, libauth.ArgumentError), (1.5, TypeError)],
)
def test_rounds_are_never_wrapped_or_rounded(rounds, error):
    with pytest.raises(error, match="rounds must be"):
        gma.response(CHALLENGE, "players", rounds)


@pytest.mark.parametrize("value", ["x", 1, False, None, [], ["x"], {}, {"a": "b"}])
def test_misspelt_option_gets_a_suggestion_whatever_its_value(value):
    with pytest.raises(libauth.OptionError, match='did you mean "gm_secret"'):
        gma.Server(secret="players", gm_secert=value)


def test_none_and_empty_collections_keep_the_default(log_in):
    server = haver.Server(host="h", users={}, digests=(), lookup=None, attempts=None, guests=True)
    log_in(haver.Client(user="Bram", password="", host="h"), server)
    assert server.guest == "Bram"


def test_false_turns_a_flag_off(log_in):
    server = haver.Server(host="h", guests=False)
    log_in(haver.Client(user="Bram", password="", host="h"), server)
    assert not server.granted


@pytest.mark.parametrize("guess", ["0", "False"])
def test_false_is_not_a_secret(log_in, guess):
    assert log_in(gma.Client(secret=guess), gma.Server(secret="players", gm_secret=False)) is None


def test_integer_enumeration_is_its_number():
    protocol = enum.Enum("Protocol", {"OLD": 333}, type=int).OLD
    assert b"OK 333 " in gma.Server(secret="players", protocol=protocol).start()


@pytest.mark.parametrize("kind", [list, tuple])
def test_every_item_of_a_list_arrives(kind):
    hello = haver.Client(user="a", password="", host="h", extensions=kind(["one", b"two"])).start()
    assert b"one,two" in hello


@pytest.mark.parametrize("users", [{"a.b": "mine"}, MappingProxyType({b"a.b": b"mine"})])
def test_any_mapping_is_a_table(log_in, users):
    assert log_in(gma.Client(user="a.b", secret="mine"), gma.Server(users=users)) == "a.b"


def test_user_without_a_secret_is_refused():
    with pytest.raises(libauth.OptionError, match="ada"):
        gma.Server(secret="players", users={"ada": None})


@pytest.mark.parametrize(
    "options",
    [
        {"secret": 1.5},
        {"secret": print},
        {"secret": [None]},
        {"users": {"ada": True}},
        {"users": {1: "mine"}},
        {"lookup": True},
    ],
)
def test_value_of_the_wrong_type_names_its_option(options):
    with pytest.raises(TypeError, match=f'option "{next(iter(options))}" must be'):
        gma.Server(**options)


@pytest.mark.parametrize(
    ("name", "kind"), [("é", str), ("\udcff", os.fsencode), ("\udcff", lambda path: path)]
)
def test_file_is_found_by_any_kind_of_path(log_in, tmp_path, name, kind):
    path = tmp_path / name
    path.write_text("players\nmaster\nada:mine\nstray\n")
    assert log_in(gma.Client(user="ada", secret="mine"), gma.Server(file=kind(path))) == "ada"
    [problem] = gma.audit(kind(path))
    assert ":4: no colon" in problem
