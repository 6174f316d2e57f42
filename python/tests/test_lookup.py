"""The host program's own lookup of users, in both schemes."""

import gc
import weakref
from functools import partial
from types import SimpleNamespace

import pytest

import libauth
from libauth import gma, haver


@pytest.fixture(params=["haver", "gma"])
def scheme(request):
    if request.param == "haver":
        return SimpleNamespace(
            server=partial(haver.Server, host="h"),
            client=haver.Client(user="ada", password="mine", host="h"),
            record=haver.passcode("ada", "mine", "h"),
        )
    client = gma.Client(user="ada", secret="mine")
    return SimpleNamespace(server=gma.Server, client=client, record="mine")


@pytest.mark.parametrize("option", ["lookup", "users"])
def test_lookup_supplies_the_record(log_in, scheme, option):
    server = scheme.server(**{option: {"ada": scheme.record}.get})
    assert log_in(scheme.client, server) == "ada"


def test_unknown_user_is_denied(log_in, scheme):
    assert log_in(scheme.client, scheme.server(lookup={}.get)) is None


def test_two_lookups_are_refused(scheme):
    with pytest.raises(libauth.OptionError, match="only once"):
        scheme.server(lookup={}.get, users={}.get)


@pytest.mark.parametrize("error", [KeyError("ada"), SystemExit(3), KeyboardInterrupt()])
def test_exception_arrives_unchanged_and_denies(log_in, scheme, error):
    def lookup(_name):
        raise error

    server = scheme.server(lookup=lookup)
    with pytest.raises(type(error)) as caught:
        log_in(scheme.client, server)
    assert caught.value is error
    assert caught.traceback[-1].name == "lookup"
    assert (server.done, server.granted) == (True, False)


@pytest.mark.parametrize("record", [True, False, 0, ("mine",)])
def test_record_that_is_not_text_denies(log_in, scheme, record):
    server = scheme.server(lookup=lambda _name: record)
    with pytest.raises(TypeError, match="a lookup's result must be str or bytes"):
        log_in(scheme.client, server)
    assert (server.done, server.granted) == (True, False)


def test_lookup_that_uses_its_own_server_gets_an_error(log_in, scheme):
    server = scheme.server(lookup=lambda _name: server.feed(b""))
    with pytest.raises(libauth.StateError, match="in use"):
        log_in(scheme.client, server)
    assert (server.done, server.granted) == (True, False)


def test_server_is_collected_when_its_lookup_refers_to_it(scheme):
    class Connection:
        def __init__(self):
            self.server = scheme.server(lookup=self.find)

        def find(self, _name):
            return None

    server = weakref.ref(Connection().server)
    gc.collect()
    assert server() is None
    # The collector clears weak references even to a cycle that it then fails to free.
    assert not any(type(thing) is Connection for thing in gc.get_objects())
