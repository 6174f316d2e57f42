"""Runs the rows named, or all, and prints a Markdown table. Exits 1 if a target is missed."""

import importlib
import pkgutil
import sys
import tempfile
from pathlib import Path

from bench import rows
from bench.comparison import HEADING


def main(wanted: list[str]) -> int:
    known = [module.name for module in pkgutil.iter_modules(rows.__path__)]
    if unknown := sorted(set(wanted) - set(known)):
        sys.exit(f"no row is named {', '.join(unknown)}; there are {', '.join(known)}")
    print(HEADING, flush=True)
    all_met = True
    for name in wanted or known:
        row = importlib.import_module(f"{rows.__name__}.{name}")
        with tempfile.TemporaryDirectory() as scratch:
            for comparison in row.comparisons(Path(scratch)):
                figures = comparison.measure()
                print(figures, flush=True)
                all_met &= figures.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
