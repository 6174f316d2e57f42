"""Digest checks from C, in the memory store."""

from collections.abc import Iterator
from pathlib import Path

from bench.comparison import Comparison
from bench.process import PROGRAMS
from bench.worker import worker


def comparisons(scratch: Path) -> Iterator[Comparison]:
    with worker(PROGRAMS / "digest", "memory:", 10_000, 2000) as c:
        yield Comparison(
            work="Digest check from C, memory store",
            ours=c("ours"),
            peer_name="its hashes by OpenSSL",
            peer=c("hashes"),
            expected="2000",
            target=4,
            runs=200,
        )
    # Enough checks to hide the start of a thread.
    with worker(PROGRAMS / "digest", "memory:", 10_000, 20_000) as c:
        yield Comparison(
            work="Digest check from C, two threads on one guard",
            ours=c("two-threads"),
            peer_name="one thread",
            peer=c("elapsed"),
            expected="20000",
            target=1 / 1.7,
            runs=50,
        )
