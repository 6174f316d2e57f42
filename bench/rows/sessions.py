"""A million sessions beside 10,000 in each store, each begun by a real login."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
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
    with ExitStack() as running:

        def guards(url: Callable[[int], str]) -> list[Worker]:
            return [
                running.enter_context(worker(PROGRAMS / "digest", url(sessions), sessions, CHECKS))
                for sessions in (FEW, MANY)
            ]

        stores = {
            "memory": guards(lambda _: "memory:"),
            "SQLite": guards(lambda sessions: f"sqlite:{scratch}/{sessions}.db"),
            "Redis": guards(lambda _: running.enter_context(redis_server(scratch)).url),
        }
        # The stores fill at the same time, and a worker answers when its own is full.
        for pair in stores.values():
            for guard in pair:
                guard("memory")()
        yield Comparison(
            work="Memory for each of 1,000,000 sessions",
            ours=stores["memory"][1]("memory"),
            peer_name="AxKit2, as it states",
            peer=lambda: Sample(str(MANY), 70),
            expected=str(MANY),
            target=2,
            unit=BYTES,
            runs=1,
        )
        for store, (few, many) in stores.items():
            yield from flat(store, few, many)
