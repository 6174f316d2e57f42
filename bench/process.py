"""The cost of a whole process, from its start to its end. The result is its exit status."""

import os
import resource
import subprocess
from collections.abc import Sequence
from pathlib import Path

from bench.comparison import Sample

RELEASE = Path(os.environ.get("RELEASE", "target/release"))
Command = Sequence[str | Path]


def processor_time(command: Command, stdin: bytes = b"") -> Sample:
    before = _children_seconds()
    done = subprocess.run(command, input=stdin, capture_output=True)
    return Sample(done.returncode, _children_seconds() - before)


def peak_memory(command: Command, stdin: bytes = b"") -> Sample:
    """Through GNU time, because a child of this process would inherit Python's own peak."""
    done = subprocess.run(["time", "-f", "%M", *command], input=stdin, capture_output=True)
    return Sample(done.returncode, int(done.stderr.split()[-1]) * 1024)


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
