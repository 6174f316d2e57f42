"""Threads, the GIL and fork."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import libauth
from libauth import gma, haver

CHALLENGE = "AGNwPOarMv0="
ROUNDS = 200_000


def test_logins_on_many_threads_do_not_mix(log_in):
    names = [f"user{number}" for number in range(40)]
    clients = [gma.Client(user=name, secret=name * 2) for name in names]
    servers = [gma.Server(lookup=lambda name: name * 2) for _ in names]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(log_in, clients, servers)) == names


def test_second_thread_gets_an_error_and_the_first_goes_on(log_in):
    def lookup(_name):
        with ThreadPoolExecutor(1) as pool:
            assert isinstance(pool.submit(server.close).exception(), libauth.StateError)
        return "mine"

    server = gma.Server(lookup=lookup)
    assert log_in(gma.Client(user="ada", secret="mine"), server) == "ada"


def lets_another_thread_run(call):
    """With forced switches off, a waiting thread runs only if `call` releases the GIL."""
    gate, ran = threading.Event(), []
    thread = threading.Thread(target=lambda: ran.append(gate.wait()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)
    try:
        thread.start()
        gate.set()
        # On a busy machine the thread may miss many chances.
        for _ in range(2000):
            call()
            if ran:
                return True
        return False
    finally:
        sys.setswitchinterval(interval)
        thread.join()


def test_functions_release_the_gil_for_rounds_alone():
    assert lets_another_thread_run(lambda: gma.response(CHALLENGE, "players", ROUNDS))
    assert not lets_another_thread_run(lambda: haver.passcode("ada", "mine", "h"))


def test_authenticator_releases_the_gil():
    side = gma.Authenticator(secret="players")
    assert lets_another_thread_run(lambda: side.accept_challenge(CHALLENGE, ROUNDS))
    assert lets_another_thread_run(lambda: side.validate_response(side.generate_challenge()))


def test_gma_handshake_releases_the_gil():
    greeting = gma.Server(secret="players", rounds=ROUNDS).start()
    # Made beforehand, because the constructor releases the GIL too.
    clients = [gma.Client(user="ada", secret="players") for _ in range(2000)]
    assert lets_another_thread_run(lambda: clients.pop().feed(greeting))


@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
def test_child_of_fork_draws_its_own_challenge():
    server = gma.Authenticator(secret="players")
    server.generate_challenge()
    reader, writer = os.pipe()
    child = os.fork()
    if child == 0:
        try:
            os.write(writer, server.generate_challenge().encode())
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader) as pipe:
        theirs = pipe.read()
    os.waitpid(child, 0)
    ours = server.generate_challenge()
    assert len(theirs) == len(ours)
    assert theirs != ours
