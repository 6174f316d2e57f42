"""Scripts that are run as a web server runs them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "python" / "digest_cgi.py"
# More than a pipe holds.
BODY = bytes(range(256)) * 300


@pytest.fixture
def run(htdigest, tmp_path):
    """Gives the headers and the body that a script prints."""

    def run(*script, header=b"", body=b""):
        variables = {
            "PYTHONPATH": os.environ.get("PYTHONPATH", ""),
            "EXAMPLE_USERS": htdigest,
            "EXAMPLE_STORE": f"sqlite:{tmp_path}/store",
            "REQUEST_METHOD": "POST",
            "SCRIPT_NAME": "/script",
            "CONTENT_LENGTH": str(len(body)),
            "HTTP_AUTHORIZATION": header,
        }
        command = [sys.executable, *script]
        done = subprocess.run(command, env=variables, input=body, capture_output=True, timeout=60)
        assert (done.returncode, done.stderr) == (0, b"")
        head, rest = done.stdout.split(b"\r\n\r\n", 1)
        return [tuple(line.split(": ", 1)) for line in head.decode("latin-1").split("\r\n")], rest

    return run


@pytest.mark.parametrize("signed", [BODY, None], ids=["auth-int", "auth"])
def test_script_reads_its_body_and_refuses_a_replay(run, answer, signed):
    header = answer(run(EXAMPLE)[0], "Łucja").authorization("POST", "/script", signed)
    headers, body = run(EXAMPLE, header=header, body=BODY)
    assert "Status" not in dict(headers)
    assert headers[-1] == ("Content-Type", "text/plain")
    assert body == "Hello, Łucja\n".encode() + BODY
    assert run(EXAMPLE, header=header, body=BODY)[0][0] == ("Status", "401 Unauthorized")


def test_changed_body_never_reaches_the_script(run, answer):
    header = answer(run(EXAMPLE)[0]).authorization("POST", "/script", b"pay=1")
    assert run(EXAMPLE, header=header, body=b"pay=9")[1] == b"401 Unauthorized\n"


@pytest.mark.parametrize("flags", [[], ["-u"]])
def test_reply_is_raw_and_in_order_with_other_output(run, flags):
    script = r"""
from libauth import http
print("Before: yes", end="\r\n")
http.Guard(type="basic", realm=b"Caf\xe9", users={"ada": "mine"}, store="memory:").protect_cgi()
print("after")
"""
    headers, body = run(*flags, "-c", script)
    assert headers[:2] == [("Before", "yes"), ("Status", "401 Unauthorized")]
    assert 'realm="Caf\xe9"' in dict(headers)["WWW-Authenticate"]
    assert body == b"401 Unauthorized\nafter\n"
