"""One check of a file's last user, as a CGI script would make it."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from passlib.apache import HtpasswdFile

from bench import password_files
from bench.calls import timed
from bench.comparison import BYTES, SECONDS, Comparison, Sample
from bench.password_files import PASSWORD, name
from bench.process import RELEASE, peak_memory, processor_time
from libauth import passwd


def verify(cost: Callable[..., Sample], path: Path, users: int) -> Callable[[], Sample]:
    return partial(cost, [RELEASE / "libauth", "verify", path, name(users - 1)], PASSWORD.encode())


def comparisons(scratch: Path) -> Iterator[Comparison]:
    for kind, flag in [("`$apr1$`", "-m"), ("bcrypt cost 5", "-B")]:
        path = password_files.write(scratch, 100_000, flag)
        yield Comparison(
            work=f"Cold verify, last of 100,000 users, {kind}",
            ours=verify(processor_time, path, 100_000),
            peer_name="`htpasswd -vb`",
            peer=partial(processor_time, ["htpasswd", "-vb", path, name(99_999), PASSWORD]),
            expected=0,
            target=0.5,
            runs=100,
        )
    small, large = (password_files.write(scratch, users, "-m") for users in (100_000, 1_000_000))
    yield Comparison(
        work="Open and verify from Python, last of 100,000 users, `$apr1$`",
        ours=timed(lambda: passwd.File(small).verify(name(99_999), PASSWORD)),
        peer_name="passlib",
        peer=timed(lambda: HtpasswdFile(str(small)).check_password(name(99_999), PASSWORD)),
        expected=True,
        target=1 / 10,
    )
    for what, cost, unit in [("time", processor_time, SECONDS), ("memory", peak_memory, BYTES)]:
        yield Comparison(
            work=f"Cold verify, last of 1,000,000 users, {what}",
            ours=verify(cost, large, 1_000_000),
            peer_name="100,000 users",
            peer=verify(cost, small, 100_000),
            expected=0,
            target=10,
            unit=unit,
        )
