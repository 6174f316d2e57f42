"""One login over HTTP: with our client, with curl, or through a form."""

import json
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from .accounts import PASSWORD, REALM, USER, write_accounts
from .cgi_server import serve_cgi
from .form_client import Browser
from .programs import PATIENCE_SECONDS, Program, example


@contextmanager
def serve_example(language: str, name: str) -> Iterator[str]:
    """The URL of an example CGI script, with accounts and a store of its own."""
    with (
        TemporaryDirectory() as directory,
        serve_cgi(example(language, name), write_accounts(Path(directory))) as url,
    ):
        yield url


@contextmanager
def serve_guard(**options: object) -> Iterator[str]:
    """The URL of a server whose HTTP guard has these options."""
    settings = {"realm": REALM, "store": "memory:", **options}
    with Program(Path(__file__).with_name("guard_server.py")).serve(json.dumps(settings)) as server:
        yield f"http://127.0.0.1:{server.port}/members"


def log_in(client: str, url: str, user: str, password: str) -> str | None:
    """The name with which a language's client got the page, or None after a 401."""
    said = example(client, "http_client").run(url, user, password)
    if (said.returncode, said.stdout) == (0, f"granted {user}\n"):
        return user
    if (said.returncode, said.stdout) == (1, "denied: 401\n"):
        return None
    raise RuntimeError(f"the client said {said.stdout!r} and {said.stderr!r}")


def curl(url: str, user: str, password: str, *flags: str) -> subprocess.CompletedProcess[bytes]:
    """Runs `curl --digest`, with no cookie jar. The status follows the page in its output."""
    plain = ["--disable", "--silent", "--show-error", "--noproxy", "*"]
    login = ["--digest", "--user", f"{user}:{password}", "--write-out", "%{http_code}"]
    return subprocess.run(
        ["curl", *plain, *login, *flags, url],
        capture_output=True,
        timeout=PATIENCE_SECONDS,
        check=True,
    )


def curl_log_in(url: str, user: str, password: str) -> str | None:
    """Whom the page greets, or None after a 401."""
    output = curl(url, user, password).stdout.decode()
    if output.startswith("Hello, ") and output.endswith("\n200"):
        return output.removeprefix("Hello, ").removesuffix("\n200")
    if output.endswith("401"):
        return None
    raise RuntimeError(f"curl got {output!r}")


def digest_attempt(client: str, server: str, user: str, password: str) -> str | None:
    """One language's client against another's CGI script."""
    with serve_example(server, "digest_cgi") as url:
        return log_in(client, url, user, password)


def form_attempt(script: str, server: str, user: str, password: str) -> str | None:
    """A browser's part against a language's CGI script."""
    with serve_example(server, script) as url:
        return Browser().log_in(url, user, password)


def curl_attempt(algorithm: str, user: str, password: str, *, userhash: bool = False) -> str | None:
    """curl against a guard that accepts this algorithm alone."""
    users = {USER: "{PLAIN}" + PASSWORD}
    with serve_guard(users=users, algorithms=algorithm, userhash=userhash) as url:
        return curl_log_in(url, user, password)
