"""Fixtures for running each language's programs; see also examples/demo/programs.py."""

import subprocess

import pytest
from demo.programs import BUILD, LANGUAGES, ROOT, Program
from servers.redis import Redis


@pytest.fixture(params=LANGUAGES)
def language(request):
    return request.param


@pytest.fixture(params=LANGUAGES)
def other_language(request):
    return request.param


@pytest.fixture(scope="session")
def tool():
    """Runs a command at the root of the project. It must succeed; its output is returned."""

    def run(*command, **options):
        result = subprocess.run(
            command, cwd=ROOT, capture_output=True, text=True, timeout=1200, **options
        )
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    return run


@pytest.fixture(scope="session")
def symbols(tool):
    """The dynamic symbols of a library, "defined" or "undefined"."""
    return lambda path, kind: set(tool("nm", "-Dj", f"--{kind}-only", path).split())


@pytest.fixture
def compile_c(tool, tmp_path):
    """Builds a C file with the given flags, or else against the debug build."""

    def build(source, *flags):
        debug = ["-Iinclude", f"-L{BUILD}/lib", f"-Wl,-rpath,{BUILD}/lib", "-lauth"]
        output = tmp_path / source.stem
        tool("cc", "-Wall", "-Wextra", "-Werror", source, *(flags or debug), "-o", output)
        return Program(output, {})

    return build


@pytest.fixture
def redis(tmp_path):
    with Redis(tmp_path) as server:
        yield server
