"""Imports, stubs and the manual."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import libauth

ROOT = Path(__file__).parents[2]
PACKAGE = Path(libauth.__file__).parent


def python(*arguments):
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "statement",
    [
        "import libauth; gma = libauth.gma",
        "from libauth import gma",
        "import libauth.gma as gma",
    ],
)
def test_a_response_loads_nothing_but_its_scheme(statement):
    script = (
        f"import sys; before = set(sys.modules); {statement};"
        "gma.response('AGNwPOarMv0=', 'players'); print(*sorted(set(sys.modules) - before))"
    )
    assert python("-S", "-c", script).split() == ["libauth", "libauth._native", "libauth.gma"]


def test_unknown_attribute_is_an_attribute_error():
    assert not hasattr(libauth, "kerberos")


def test_version_is_the_workspace_version():
    assert f'\nversion = "{libauth.__version__}"\n' in (ROOT / "Cargo.toml").read_text()


def test_stubs_agree_with_the_modules(tmp_path):
    # The adapters have no stubs: mypy checks their source.
    adapters = tmp_path / "adapters"
    adapters.write_text(r"libauth\.(asgi|httpx|requests|sockets|wsgi|_log|_resend)\..*")
    assert "Success" in python("-m", "mypy.stubtest", "libauth", "--allowlist", adapters)


def stub_options():
    """Each function or constructor that takes options: its names, and its stub's arguments."""
    for stub in sorted(PACKAGE.glob("[a-z]*.pyi")):
        for node in ast.parse(stub.read_text()).body:
            for item in node.body if isinstance(node, ast.ClassDef) else [node]:
                is_method = item is not node and getattr(item, "name", "") != "__new__"
                if isinstance(item, ast.FunctionDef) and item.args.kwonlyargs and not is_method:
                    positional = [each.arg for each in item.args.args if each.arg != "cls"]
                    options = [each.arg for each in item.args.kwonlyargs]
                    yield stub.stem, node.name, positional, options


def header_options(scheme, name):
    header = re.sub(r"\n \*", "", (ROOT / "include" / "libauth.h").read_text())
    function = f"libauth_{scheme}_{name.lower()}"
    listed = re.search(rf"Options[^:.]*: ([^.]*)\.[^;]* {function}(_new)?\(", header)
    options = set(re.split(r",\s+", re.sub(r" \(.*?\)", "", listed[1])))
    if (inherited := "and those of a password file") in options:
        return options - {inherited} | header_options("passwd", "File")
    if (inherited := "and those of libauth_cgiex_verify() but for now and save") in options:
        return options - {inherited} | header_options("cgiex", "verify") - {"now", "save"}
    return options


@pytest.mark.parametrize(("scheme", "name", "positional", "options"), list(stub_options()))
def test_stub_has_the_options_of_the_c_header(scheme, name, positional, options):
    assert {*options, *["files"] * ("path" in positional)} == header_options(scheme, name)
    # The core reports an unknown name before a missing value.
    with pytest.raises(libauth.OptionError, match='unknown option "last"'):
        getattr(getattr(libauth, scheme), name)(*positional, **dict.fromkeys(options), last=None)
