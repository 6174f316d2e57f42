"""Every limit admits its own size and refuses more, within a cap on memory and processor time.

The stores' conformance tests try the cap on records.
"""

import signal
import subprocess
import sys

import limit_cases
import pytest
from limit_cases import CASES, GIB


@pytest.fixture
def attempt(tmp_path):
    def run(name, sizes, memory=GIB, seconds=20):
        command = [sys.executable, limit_cases.__file__, name, *map(str, [memory, seconds, *sizes])]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    return run


@pytest.mark.parametrize("name", CASES)
def test_one_more_and_far_more_are_refused(attempt, name):
    case = CASES[name]
    result = attempt(name, [case.limit + 1, case.far])
    assert result.stdout.splitlines() == [case.past, case.past], result.stderr


@pytest.mark.parametrize("name", [name for name in CASES if not CASES[name].slow])
def test_limit_itself_is_allowed(attempt, name):
    result = attempt(name, [CASES[name].limit])
    assert result.stdout.splitlines() == [CASES[name].within], result.stderr


@pytest.mark.parametrize("name", [name for name in CASES if CASES[name].slow])
def test_work_at_the_limit_is_taken_on(attempt, name):
    """A refusal comes before any hashing, so to be stopped at work is to have been accepted."""
    result = attempt(name, [CASES[name].limit], memory=GIB * 3 // 2, seconds=1)
    assert result.returncode == -signal.SIGXCPU or result.stdout == "accepted\n", result.stderr
