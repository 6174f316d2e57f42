"""The password prompt, at a pseudo-terminal."""

import os
import select
import signal
import subprocess

import pytest
from programs import LIBAUTH, accepts, at_terminal

PASSWD = [LIBAUTH, "passwd", "--cost=4", "users", "ada"]
CTRL_C, CTRL_D = b"\x03", b"\x04"


@pytest.mark.parametrize(
    ("command", "again", "realm"),
    [
        (PASSWD, b"again: ", ""),
        ([LIBAUTH, "htpasswd", "users", "ada"], b"Re-type new password: ", ""),
        ([LIBAUTH, "htdigest", "-c", "users", "Home", "ada"], b"Re-type new password: ", "Home"),
    ],
)
def test_new_password_is_asked_twice_and_never_shown(command, again, realm):
    with at_terminal(*command) as terminal:
        terminal.answer(b"New password: ", b"hunter2\r")
        terminal.answer(again, b"hunter2\r")
        assert (terminal.finish(), terminal.echoes()) == (0, True)
    assert b"hunter2" not in terminal.screen
    assert accepts("hunter2", "users", "ada", realm)


def test_screen_is_that_of_apaches_htpasswd_even_when_input_is_redirected():
    screens = []
    for tool in ([LIBAUTH, "htpasswd"], ["htpasswd"]):
        with at_terminal(*tool, "-v", "users", "ada", stdin=subprocess.DEVNULL) as terminal:
            terminal.answer(b"password: ", b"sesame\r")
            assert terminal.finish() == 0
        screens.append(terminal.screen)
    assert screens[0] == screens[1]


def test_verify_asks_once():
    with at_terminal(LIBAUTH, "verify", "users", "ada") as terminal:
        terminal.answer(b"Password: ", b"sesame\r")
        assert terminal.finish() == 0


@pytest.mark.parametrize("second", [b"other\r", CTRL_D, b"p" * 2000 + b"\r"], ids=len)
def test_bad_second_answer_changes_nothing_and_leaves_nothing_for_the_shell(second):
    with at_terminal(*PASSWD) as terminal:
        terminal.answer(b"New password: ", b"hunter2\r")
        terminal.answer(b"again: ", second)
        assert (terminal.finish(), terminal.echoes()) == (2, True)
        assert select.select([terminal.device], [], [], 0)[0] == []
    assert accepts("sesame", "users", "ada")


def test_ctrl_c_restores_echo_and_ends_by_its_signal():
    with at_terminal(*PASSWD) as terminal:
        terminal.expect(b"New password: ")
        assert not terminal.echoes()
        os.write(terminal.keyboard, b"hun" + CTRL_C)
        assert (terminal.finish(), terminal.echoes()) == (-signal.SIGINT, True)


def test_termination_restores_echo():
    with at_terminal(*PASSWD) as terminal:
        terminal.expect(b"New password: ")
        terminal.process.terminate()
        assert (terminal.finish(), terminal.echoes()) == (-signal.SIGTERM, True)


def test_ignored_ctrl_c_asks_again_without_echo():
    ignoring = ["sh", "-c", 'trap "" INT; exec "$@"', "sh"]
    with at_terminal(*ignoring, LIBAUTH, "verify", "users", "ada") as terminal:
        terminal.answer(b"Password: ", b"oops" + CTRL_C)
        terminal.answer(b"Password: ", b"sesame\r")
        assert terminal.finish() == 0
    assert b"sesame" not in terminal.screen


@pytest.mark.parametrize(
    "words", ["verify missing ada", "passwd users a:b", "passwd --cost=99 users ada"]
)
def test_nobody_types_a_password_in_vain(words):
    with at_terminal(LIBAUTH, *words.split()) as terminal:
        assert terminal.finish() == 2
    assert b"assword: " not in terminal.screen
