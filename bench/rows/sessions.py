"""A million sessions beside 10,000 in each store, each begun by a real login."""

from collections.abc import Iterator
from pathlib import Path

from bench.comparison import BYTES, Comparison, Sample
from bench.process import PROGRAMS
from bench.redis_server import redis_server
from bench.worker import Worker, worker

FEW, MANY = 10_000, 1_000_000
# As many as SQLite takes between checkpoints.
CHECKS = 200


def flat(store: str, few: Worker, many: Worker) -> Iterator[Comparison]:
    for active, side in [("10,000", "elapsed"), ("all", "elapsed-in-any-session")]:
        yield Comparison(
            work=f"Digest check, {store}, 1,000,000 sessions, {active} in use",
            ours=many(side),
            peer_name="10,000 sessions",
            peer=few(side),
            expected=str(CHECKS),
            # Constant time, with room for the processor's caches.
            target=2,
            runs=200,
        )


def comparisons(scratch: Path) -> Iterator[Comparison]:
    digest = PROGRAMS / "digest"
    with (
        worker(digest, "memory:", FEW, CHECKS) as few,
        worker(digest, "memory:", MANY, CHECKS) as many,
    ):
        yield Comparison(
            work="Memory for each of 1,000,000 sessions",
            ours=many("memory"),
            peer_name="AxKit2, as it states",
            peer=lambda: Sample(str(MANY), 70),
            expected=str(MANY),
            target=2,
            unit=BYTES,
            runs=1,
        )
        yield from flat("memory", few, many)
    with (
        worker(digest, f"sqlite:{scratch}/few.db", FEW, CHECKS) as few,
        worker(digest, f"sqlite:{scratch}/many.db", MANY, CHECKS) as many,
    ):
        yield from flat("SQLite", few, many)
    with (
        redis_server(scratch) as small,
        redis_server(scratch) as large,
        worker(digest, small.url, FEW, CHECKS) as few,
        worker(digest, large.url, MANY, CHECKS) as many,
    ):
        yield from flat("Redis", few, many)
