"""A password file that a server keeps open. The hashes are `{SHA}`, so they hide no lookup."""

import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from bench import password_files
from bench.comparison import BYTES, SECONDS, Comparison, Sample
from bench.password_files import PASSWORD, name
from bench.process import RELEASE, peak_memory, processor_time

PROGRAM = RELEASE / "open-file"
CHECKS = 50_000


def one_check(path: Path, users: int) -> Sample:
    spread = [name(number) for number in range(users - 1, -1, -users // 1000)]
    command = [str(PROGRAM), str(path), PASSWORD, str(CHECKS), *spread]
    matches, seconds = subprocess.run(command, capture_output=True, check=True).stdout.split()
    return Sample(int(matches), float(seconds) / CHECKS)


def comparisons(scratch: Path) -> Iterator[Comparison]:
    tiny, small, large = (password_files.write(scratch, 10**power, "-s") for power in (3, 5, 6))
    yield Comparison(
        work="Open file of 1,000,000 users, one check",
        ours=partial(one_check, large, 1_000_000),
        peer_name="1000 users",
        peer=partial(one_check, tiny, 1000),
        expected=CHECKS,
        # Constant time, with room for the processor's caches.
        target=2,
    )
    for what, cost, unit in [("time", processor_time, SECONDS), ("memory", peak_memory, BYTES)]:
        yield Comparison(
            work=f"Opening and indexing 1,000,000 users, {what}",
            ours=partial(cost, [PROGRAM, large, PASSWORD, "0"]),
            peer_name="100,000 users",
            peer=partial(cost, [PROGRAM, small, PASSWORD, "0"]),
            expected=0,
            target=10,
            unit=unit,
        )
