"""A C program that was built against a release runs with every later one."""

import re
import shutil
import subprocess

import pytest
from demo.programs import BUILD, ROOT

HEADER = (ROOT / "include/libauth.h").read_text()
BASELINE = ROOT / "ffi-c/libauth.abi"
# abidiff sees no macros.
RELEASED_CONSTANTS = {
    "OK": 0,
    "DENIED": 1,
    "NEED_USER": 2,
    "ERROR_ARGUMENT": 10,
    "ERROR_OPTION": 11,
    "ERROR_LIMIT": 12,
    "ERROR_PROTOCOL": 13,
    "ERROR_STATE": 14,
    "ERROR_FILE": 15,
    "ERROR_STORE": 16,
    "ERROR_FORBIDDEN": 17,
    "ERROR_SYSTEM": 18,
    "ERROR_INTERNAL": 19,
    "SHAPE_SINGLE": 0,
    "SHAPE_LIST": 1,
    "SHAPE_TABLE": 2,
    "SHAPE_CLEARABLE_LIST": 3,
    "REAUTHENTICATED_ABSENT": 0,
    "REAUTHENTICATED_FALSE": 1,
    "REAUTHENTICATED_TRUE": 2,
}
BREAKS = {
    "removed function": ("void libauth_list_free(struct libauth_list *list);", ""),
    "wider argument": ("uint32_t rounds", "uint64_t rounds"),
    "signed argument": ("uint32_t rounds", "int32_t rounds"),
    "added argument": ("libauth_version(void)", "libauth_version(int level)"),
    "other result": ("size_t libauth_list_len", "int libauth_list_len"),
    "added member": ("} libauth_buf;", "size_t capacity; } libauth_buf;"),
    "renamed member": ("size_t len;", "size_t length;"),
    "lost const": ("libauth_list_len(const struct", "libauth_list_len(struct"),
    "other object": ("libauth_list_free(struct libauth_list", "libauth_list_free(libauth_guard"),
}


@pytest.fixture
def check(tmp_path):
    """Runs the check on a header's text, against a copy of the baseline."""
    baseline = shutil.copy(BASELINE, tmp_path)

    def run(header, *flags):
        (tmp_path / "libauth.h").write_text(header)
        command = [ROOT / "scripts/check-abi", tmp_path / "libauth.h", baseline, *flags]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    return run


def test_header_has_the_recorded_abi(check):
    result = check(HEADER)
    assert result.returncode == 0, result.stdout + result.stderr


def test_library_has_the_recorded_soname_and_symbols(tool):
    tool("abidiff", "--no-architecture", BASELINE, BUILD / "lib/libauth.so.0")


def test_constants_never_change():
    defined = re.findall(r"#define LIBAUTH_(\w+) (\d+)", HEADER)
    assert {name: int(number) for name, number in defined} == RELEASED_CONSTANTS


@pytest.mark.parametrize("change", BREAKS)
def test_a_break_is_found_and_cannot_be_recorded(check, change):
    result = check(HEADER.replace(*BREAKS[change]), "--update")
    assert result.returncode == 1
    assert "breaks programs" in result.stderr


def test_a_new_function_must_be_recorded_and_then_stays(check):
    grown = HEADER + "int libauth_later(void);\n"
    assert "lacks the new functions" in check(grown).stderr
    assert check(grown, "--update").returncode == 0
    assert check(grown).returncode == 0
    assert "breaks programs" in check(HEADER).stderr
