"""What the Basic cache saves, from Python."""

from base64 import b64encode
from collections.abc import Iterator
from pathlib import Path

from bench.calls import timed
from bench.comparison import Comparison
from bench.password_files import PASSWORD, hashed
from libauth import Request, http


def comparisons(scratch: Path) -> Iterator[Comparison]:
    path = scratch / "users"
    path.write_text(f"ada:{hashed('-B', '-C10')}\n")
    headers = [("Authorization", f"Basic {b64encode(f'ada:{PASSWORD}'.encode()).decode()}")]

    def new_guard() -> http.Guard:
        return http.Guard(type="basic", realm="Members", files=[path], store="memory:")

    def user(guard: http.Guard) -> str | None:
        return guard.check(Request("GET", "/", headers)).user

    warm = new_guard()
    user(warm)
    yield Comparison(
        work="Repeated Basic request, bcrypt cost 10",
        ours=timed(lambda: user(warm), repeats=1000),
        peer_name="the first",
        peer=timed(lambda: user(new_guard())),
        expected="ada",
        target=1 / 1000,
    )
