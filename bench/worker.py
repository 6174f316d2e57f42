"""A program that stays up and times itself. It reads a side's name, and prints `COST RESULT`."""

import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from bench.comparison import Sample

Side = Callable[[], Sample]
Worker = Callable[[str], Side]


@contextmanager
def worker(*command: str | Path | int) -> Iterator[Worker]:
    words, pipe = [str(word) for word in command], subprocess.PIPE
    with subprocess.Popen(words, stdin=pipe, stdout=pipe, text=True) as process:

        def run(side: str) -> Sample:
            assert process.stdin
            assert process.stdout
            print(side, file=process.stdin, flush=True)
            cost, _, result = process.stdout.readline().strip().partition(" ")
            if not result:
                raise RuntimeError(f"{' '.join(words)} gave no result for {side}")
            return Sample(result, float(cost))

        try:
            yield lambda side: partial(run, side)
        finally:
            process.kill()
