"""One `libauth verify` of a file's last user, as a CGI script would run it."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from bench import password_files
from bench.comparison import BYTES, SECONDS, Comparison, Sample
from bench.password_files import PASSWORD, name
from bench.process import RELEASE, peak_memory, processor_time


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
