"""The helper that runs a login over a socket."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from libauth import LimitError, OptionError, gma, haver, sockets


@pytest.fixture
def ends():
    near, far = socket.socketpair()
    with near, far:
        yield near, far


@pytest.mark.parametrize(("secret", "granted"), [("mine", True), ("wrong", False)])
def test_both_sides_learn_the_outcome(ends, secret, granted):
    with ThreadPoolExecutor() as pool:
        server = pool.submit(sockets.run, gma.Server(secret="mine"), ends[0])
        assert sockets.run(gma.Client(user="Ada", secret=secret), ends[1]) is granted
        assert server.result() is granted


def test_peer_that_hangs_up_is_denied(ends):
    server = gma.Server(secret="mine")
    ends[1].shutdown(socket.SHUT_WR)
    assert sockets.run(server, ends[0]) is False
    assert server.done


@pytest.mark.parametrize("side", [gma.Server, gma.Client], ids=["writing", "reading"])
def test_peer_that_resets_the_connection_is_denied(ends, side):
    login = side(secret="mine")
    ends[0].send(b"closing with this unread is a reset")
    ends[1].close()
    assert sockets.run(login, ends[0]) is False
    assert login.done


@pytest.mark.parametrize("own_timeout", [None, 0.0, 7.0])
def test_silent_peer_is_denied_and_the_socket_keeps_its_mode(ends, own_timeout):
    server = gma.Server(secret="mine")
    ends[0].settimeout(own_timeout)
    with pytest.raises(LimitError, match="time-out"):
        sockets.run(server, ends[0], timeout=0.01)
    assert (server.done, server.granted, ends[0].gettimeout()) == (True, False, own_timeout)


def test_time_out_covers_the_whole_login(ends):
    def drip():
        with suppress(OSError):
            for _ in range(500):
                ends[1].send(b"x")
                time.sleep(0.01)
            ends[1].shutdown(socket.SHUT_WR)

    with ThreadPoolExecutor() as pool:
        pool.submit(drip)
        with pytest.raises(TimeoutError):
            sockets.run(haver.Server(host="example.org", guests=True), ends[0], timeout=0.2)
        ends[0].close()


@pytest.mark.parametrize("timeout", [0, -1, float("nan"), float("inf"), "5"])
def test_time_out_must_be_above_zero(ends, timeout):
    with pytest.raises(OptionError, match="above 0"):
        sockets.run(gma.Server(secret="mine"), ends[0], timeout=timeout)


@pytest.mark.parametrize("timeout", [None, 1e300])
def test_time_out_may_be_none_or_huge(ends, timeout):
    ends[1].shutdown(socket.SHUT_WR)
    assert sockets.run(gma.Server(secret="mine"), ends[0], timeout=timeout) is False


@pytest.mark.parametrize("kind", [BrokenPipeError, ConnectionResetError, TimeoutError])
def test_error_of_a_lookup_is_not_taken_for_the_peers(ends, kind):
    error = kind("the database")

    def lookup(user):
        raise error

    with ThreadPoolExecutor() as pool:
        pool.submit(sockets.run, gma.Client(user="Ada", secret="mine"), ends[1])
        try:
            with pytest.raises(kind) as raised:
                sockets.run(gma.Server(secret="mine", lookup=lookup), ends[0])
        finally:
            ends[0].close()
    assert raised.value is error
