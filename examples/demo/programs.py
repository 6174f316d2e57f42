"""Finds, runs and stops each language's programs. The tests use this too."""

import os
import select
import subprocess
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from sys import executable

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / "build"
LANGUAGES = {"c": "C", "python": "Python", "perl": "Perl", "tcl": "Tcl"}
SUFFIXES = {"python": ".py", "perl": ".pl", "tcl": ".tcl"}
INTERPRETERS = {".py": executable, ".pl": "perl", ".tcl": "tclsh"}
DEBUG_BUILD = {
    "PYTHONPATH": str(BUILD / "python"),
    "PERL5LIB": str(BUILD / "perl"),
    # A Tcl list, so the braces keep a path with spaces whole.
    "TCLLIBPATH": f"{{{BUILD / 'tcl'}}}",
}
PATIENCE_SECONDS = 60


@dataclass(frozen=True)
class Program:
    """A script or an executable, and the variables by which it finds libauth."""

    path: Path
    variables: Mapping[str, str] = field(default_factory=lambda: DEBUG_BUILD)

    def run(self, *arguments: str) -> subprocess.CompletedProcess[str]:
        """Runs it to its end."""
        return subprocess.run(
            self.command(*arguments),
            env=self.environment(),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=PATIENCE_SECONDS,
            check=False,
        )

    @contextmanager
    def serve(self, *arguments: str) -> Iterator["Server"]:
        """Starts a program that prints its port first, and stops it on leaving."""
        with subprocess.Popen(
            self.command(*arguments), env=self.environment(), stdout=subprocess.PIPE, bufsize=0
        ) as process:
            try:
                yield Server(process)
            finally:
                process.kill()

    def command(self, *arguments: str) -> list[str]:
        """The words that start it."""
        words = [*filter(None, [INTERPRETERS.get(self.path.suffix)])]
        if self.path.suffix == ".pl" and self.path.read_bytes().startswith(b"#!/usr/bin/perl -T"):
            # In taint mode Perl ignores PERL5LIB.
            folders = self.variables.get("PERL5LIB", "").split(os.pathsep)
            words += ["-T", *(f"-I{folder}" for folder in folders if folder)]
        return [*words, str(self.path), *arguments]

    def environment(self) -> dict[str, str]:
        """The variables that it starts with."""
        hidden = {"LD_LIBRARY_PATH", *DEBUG_BUILD}
        inherited = {name: value for name, value in os.environ.items() if name not in hidden}
        return {**inherited, "LC_ALL": "C.UTF-8", "no_proxy": "127.0.0.1", **self.variables}


class Server:
    """A running program that listens on 127.0.0.1."""

    def __init__(self, process: subprocess.Popen[bytes]) -> None:
        self._process = process
        self.port = self.read_line()
        if not self.port.isdigit():
            raise RuntimeError(f"{process.args!r} printed {self.port!r} in place of a port")

    def read_line(self) -> str:
        """The next line that it prints."""
        output = self._process.stdout
        if output is None or not select.select([output], [], [], PATIENCE_SECONDS)[0]:
            raise TimeoutError(f"{self._process.args!r} printed nothing")
        return output.readline().decode().rstrip("\n")

    def wait(self) -> int:
        """Its exit code."""
        return self._process.wait(PATIENCE_SECONDS)


def example(language: str, name: str) -> Program:
    """A program of examples/, on the debug build."""
    if language == "c":
        return Program(BUILD / "bin" / name)
    return Program(ROOT / "examples" / language / (name + SUFFIXES[language]))
