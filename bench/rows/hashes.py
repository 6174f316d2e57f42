"""One password against one stored hash, from C."""

from collections.abc import Iterator
from pathlib import Path

from bench.comparison import Comparison
from bench.password_files import PASSWORD, hashed
from bench.process import PROGRAMS
from bench.worker import worker

KINDS = [("`$apr1$`", "-m", 1.0), ("`$5$`", "-2", 0.6), ("bcrypt cost 5", "-B", 1.15)]


def comparisons(scratch: Path) -> Iterator[Comparison]:
    for kind, flag, target in KINDS:
        with worker(PROGRAMS / "hashes", PASSWORD, hashed(flag)) as c:
            yield Comparison(
                work=f"Verify {kind} from C",
                ours=c("ours"),
                peer_name="apr-util",
                peer=c("apr"),
                expected="1",
                target=target,
                runs=300,
            )
