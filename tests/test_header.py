"""The header is a documented interface, and each binding offers all of it."""

import csv
import re

import pytest
from demo.programs import BUILD, ROOT

import libauth

HEADER = (ROOT / "include/libauth.h").read_text()
# Each comment that documents an item shrinks to an "@"; other comments go.
OUTLINE = re.sub(
    r"/\*.*?\*/", lambda m: "@" * bool(re.match(r"/\*\*[\s*]*[^\s*/]", m[0])), HEADER, flags=re.S
)
FUNCTIONS = set(re.findall(r"\b(libauth_\w+)\(", OUTLINE))
EXTENSIONS = {
    "perl": BUILD / "perl/auto/Authen/Libauth/Libauth.so",
    "tcl": BUILD / "tcl/libauth/libauthtcl.so",
}


def test_every_item_is_documented():
    constants = re.findall(r"(@?)\s*#define (\w+) \S", OUTLINE)
    code = re.sub(r'^(#|extern "C"|}  //).*', "", re.sub(r"@\s*#define", "#", OUTLINE), flags=re.M)
    declarations = re.findall(r"\s*(@?)([^;{]+)[;{]", code)
    items = [item for item in constants + declarations if not item[1].startswith("}")]
    assert len(items) > len(FUNCTIONS) + len(constants)
    assert [text for comment, text in items if not comment] == []


def test_every_name_has_our_prefix():
    names = re.findall(r"(?:#define|struct|enum|union|}) (\w+)", OUTLINE)
    names += re.findall(r"^typedef .*?(\w+);", OUTLINE, flags=re.M)
    names += re.findall(r"^[^#\n]*?(\w+)\(", OUTLINE, flags=re.M)
    assert set(names) > FUNCTIONS
    assert [name for name in names if not name.startswith(("libauth_", "LIBAUTH_"))] == []


def test_every_status_must_be_used():
    assert re.findall(r"@\s*libauth_status (\w+)\(", OUTLINE) == []


def test_library_exports_exactly_the_header(symbols):
    assert symbols(BUILD / "lib/libauth.so", "defined") == FUNCTIONS


@pytest.mark.parametrize("compiler", ["cc -xc -std=c99", "g++ -xc++ -std=c++11"])
def test_header_compiles_and_links_beside_sun_rpc_names(tool, tmp_path, compiler):
    source = """
        enum auth_stat { AUTH_OK, AUTH_FAILED };
        typedef struct AUTH { int flavor; } AUTH;
        #define AUTH_NONE 0
        #define auth_destroy(auth) ((auth)->flavor = AUTH_NONE)
        #include <libauth.h>
        #include <libauth.h>
        int main(void) { return libauth_version() ? LIBAUTH_OK : 1; }
    """
    flags = ["-pedantic", "-Wall", "-Wextra", "-Werror", "-Iinclude", f"-L{BUILD}/lib"]
    tool(*compiler.split(), *flags, "-", "-lauth", "-o", tmp_path / "program", input=source)


def python_has(owner, words):
    """libauth_gma_authenticator_reset is libauth.gma.Authenticator.reset, and so on."""
    if not words or (isinstance(owner, type) and words in (["new"], ["free"])):
        return True
    members = {name: name.replace("_", "").lower() for name in dir(owner) if name[0] != "_"}
    return any(
        python_has(getattr(owner, name), words[count:])
        for count in range(1, len(words) + 1)
        for name, plain in members.items()
        if plain == "".join(words[:count])
    )


@pytest.mark.parametrize("binding", ["python", *EXTENSIONS])
def test_binding_lacks_only_the_listed_functions(binding, symbols):
    if binding == "python":
        offered = {name for name in FUNCTIONS if python_has(libauth, name.split("_")[1:])}
    else:
        offered = symbols(EXTENSIONS[binding], "undefined")
    with (ROOT / "tests/binding_exceptions.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert all(row["reason"] for row in rows)
    assert {name for row in rows for name in row["bindings"].split()} <= {"python", *EXTENSIONS}
    excused = {row["function"] for row in rows if binding in row["bindings"].split()}
    assert FUNCTIONS - offered == excused
