"""Digest checks from C on SQLite and Redis, beside the least that each store can do."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bench.comparison import ROUND_TRIPS, Comparison, Sample
from bench.process import PROGRAMS, RELEASE
from bench.redis_server import Redis, redis_server
from bench.worker import Side, worker

SESSIONS = 10_000
# As many as SQLite takes between checkpoints.
CHECKS = 200


def round_trips(server: Redis, side: Side) -> Sample:
    before = server.round_trips()
    result = side().result
    return Sample(result, (server.round_trips() - before) / CHECKS)


def comparisons(scratch: Path) -> Iterator[Comparison]:
    row = partial(Comparison, expected=str(CHECKS), runs=200)
    with (
        worker(PROGRAMS / "digest", f"sqlite:{scratch}/ours.db", SESSIONS, CHECKS) as c,
        worker(RELEASE / "bare-update", "sqlite", scratch / "bare.db", SESSIONS, CHECKS) as bare,
    ):
        yield row("Digest check on SQLite", c("elapsed"), "one `UPDATE`", bare("update"), target=2)
    with (
        redis_server(scratch) as server,
        worker(PROGRAMS / "digest", server.url, SESSIONS, CHECKS) as c,
        worker(RELEASE / "bare-update", "redis", server.url, SESSIONS, CHECKS) as bare,
    ):
        yield row("Digest check on Redis", c("elapsed"), "one `HSET`", bare("update"), target=None)
        yield row(
            work="Digest check on Redis, running session",
            ours=partial(round_trips, server, c("elapsed")),
            peer_name="one `HSET`",
            peer=partial(round_trips, server, bare("update")),
            target=1,
            unit=ROUND_TRIPS,
            runs=15,
        )
