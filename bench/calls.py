"""The cost of a call in this process."""

import time
from collections.abc import Callable

from bench.comparison import Sample


def timed(call: Callable[[], object], repeats: int = 1) -> Callable[[], Sample]:
    """The result is that of the last call."""

    def side() -> Sample:
        start = time.process_time()
        for _ in range(repeats):
            result = call()
        return Sample(result, (time.process_time() - start) / repeats)

    return side
