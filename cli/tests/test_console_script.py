"""The command that the Python package installs."""

import os
import re
import signal
import sys

import pytest
from programs import ROOT, SESAME, accepts, at_terminal, run


@pytest.fixture
def script(tmp_path):
    """What an installer makes of the entry point in pyproject.toml."""
    project = (ROOT / "pyproject.toml").read_text()
    module, function = re.search(r'\[project.scripts]\nlibauth = "(.*):(.*)"', project).groups()
    path = tmp_path / "script"
    path.write_text(f"import sys, {module}\nsys.exit({module}.{function}())\n")
    return path


def test_exit_status_is_the_commands(script):
    for password, status in [(b"sesame\n", 0), (b"wrong\n", 1), (b"", 2)]:
        done = run(sys.executable, script, "verify", "users", "ada", stdin=password)
        assert done.returncode == status


def test_module_is_the_command_and_takes_any_bytes():
    run(sys.executable, "-m", "libauth", "htpasswd", "-b", "users", "ada", b"\xff", check=True)
    assert accepts(b"\xff", "users", "ada")


def test_link_of_a_tools_name_acts_as_the_tool(script):
    os.symlink(script, "htpasswd")
    done = run(sys.executable, "htpasswd", "-nbs", "ada", "sesame")
    assert done.stdout.decode() == f"ada:{SESAME}\n\n"


def test_ctrl_c_ends_the_prompt_without_a_traceback(script):
    with at_terminal(sys.executable, script, "verify", "users", "ada") as terminal:
        terminal.answer(b"Password: ", b"\x03")
        assert (terminal.finish(), terminal.echoes()) == (-signal.SIGINT, True)
    assert b"Traceback" not in terminal.screen
