"""Runs each language's rounds, few and then many, and fails if the many need more memory.

A round is at least 40 calls, errors included, and checks their results. A program runs the given
number in its main thread, as many in each of two threads at once, and as many on each side of a
fork.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from demo.accounts import write_accounts
from demo.programs import BUILD, DEBUG_BUILD, LANGUAGES, SUFFIXES, Program

FEW, MANY = 500, 8500
# The smallest block of malloc, lost once a round, comes to twice this in one process.
NOISE_KIB = 500
PATIENCE_SECONDS = 1800


def peak_kib(language: str, rounds: int) -> int:
    """Through GNU time, because a child of this process would inherit Python's own peak."""
    path = Path(__file__).with_name("rounds" + SUFFIXES.get(language, ""))
    with tempfile.TemporaryDirectory() as scratch:
        variables = DEBUG_BUILD | write_accounts(Path(scratch))
        variables["EXAMPLE_STORE"] += "?max_records=200"
        program = Program(BUILD / "bin" / "soak" if language == "c" else path, variables)
        report = Path(scratch) / "peak"
        command = ["time", "-f", "%M", "-o", str(report), *program.command(str(rounds))]
        subprocess.run(command, env=program.environment(), timeout=PATIENCE_SECONDS, check=True)
        return int(report.read_text())


def main(wanted: list[str]) -> int:
    if unknown := sorted(set(wanted) - set(LANGUAGES)):
        sys.exit(f"no language is named {', '.join(unknown)}; there are {', '.join(LANGUAGES)}")
    any_grew = False
    for language in wanted or LANGUAGES:
        short, long = peak_kib(language, FEW), peak_kib(language, MANY)
        grew = long - short > NOISE_KIB
        outcome = "GREW" if grew else "steady"
        print(f"{LANGUAGES[language]}: {short} KiB, then {long} KiB: {outcome}", flush=True)
        any_grew |= grew
    return int(any_grew)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
