"""The cost of a whole process, from its start to its end."""

import os
import resource
import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from bench.comparison import Sample

RELEASE = Path(os.environ.get("RELEASE", "target/release"))
PROGRAMS = Path(os.environ.get("PROGRAMS", "build/bench/bin"))
SOURCES = Path(__file__).parent
Command = Sequence[str | Path]


def processor_time(command: Command, stdin: bytes = b"") -> Sample:
    """The result is the exit status."""
    before = _children_seconds()
    done = subprocess.run(command, input=stdin, capture_output=True)
    return Sample(done.returncode, _children_seconds() - before)


def time_and_output(command: Command, variables: Mapping[str, str] | None = None) -> Sample:
    """Processor time. The result is what it printed."""
    environment = {**os.environ, **(variables or {})}
    before = _children_seconds()
    done = subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True)
    return Sample(done.stdout.decode(), _children_seconds() - before)


def peak_memory(command: Command, stdin: bytes = b"") -> Sample:
    """Through GNU time, because a child of this process would inherit Python's own peak."""
    done = subprocess.run(["time", "-f", "%M", *command], input=stdin, capture_output=True)
    return Sample(done.returncode, int(done.stderr.split()[-1]) * 1024)


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
