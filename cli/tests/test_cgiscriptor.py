"""`libauth cgiscriptor` on a directory of accounts."""

import json
import stat
import time
from hashlib import sha1
from pathlib import Path

import pytest
from programs import LIBAUTH, at_terminal, libauth

SALT = "46270941646f37e434a0652cff64e9972aab13f1"
# The account that CGIscriptor's documentation publishes. Its password is "test".
PUBLISHED = f"""\
Type: PASSWORD
Username: test
Password: 288e5fe61ada942a0f700f96c17322a560e26403
Salt: {SALT}
AllowedPaths: ^/Private/?$
IPaddress: 127.0.0.1
"""


@pytest.fixture(autouse=True)
def published(users):
    path = Path("accounts/test")
    path.parent.mkdir(0o700)
    path.write_text(PUBLISHED)
    path.chmod(0o600)
    return path


def run(command, *arguments, **options):
    return libauth("cgiscriptor", command, "accounts", *arguments, **options)


def field(name, file="test"):
    lines = Path("accounts", file).read_text().splitlines()
    return [line.removeprefix(f"{name}: ") for line in lines if line.startswith(f"{name}: ")]


def hashed(password, salt=SALT):
    return [sha1((salt + password).encode()).hexdigest()]


@pytest.mark.parametrize(
    ("user", "typed", "status"), [("test", b"test\n", 0), ("test", b"x\n", 1), ("x", b"test\n", 1)]
)
def test_verify_answers_by_its_status(user, typed, status):
    assert run("verify", user, stdin=typed).returncode == status


def test_new_account_is_private_and_has_the_salt_of_the_site():
    limits = [
        "--allowed-path",
        "^/a",
        "--allowed-path",
        "^/b",
        "--address",
        "::1",
        "--expires",
        "+2h",
    ]
    run("add", "odile", *limits, stdin="Łódź\r\n".encode(), check=True)
    assert field("Password", "odile") == hashed("Łódź")
    assert field("AllowedPaths", "odile") == ["^/a", "^/b"]
    assert field("IPaddress", "odile") == ["::1"]
    assert int(field("Expires", "odile")[0]) == pytest.approx(time.time() + 7200, abs=600)
    assert stat.S_IMODE(Path("accounts/odile").stat().st_mode) == 0o600
    assert run("users", check=True).stdout == b"odile\ntest\n"


def test_first_account_makes_the_directory_and_takes_a_given_salt():
    result = libauth("cgiscriptor", "add", "accounts/new", "ada", "pw", "--salt", "ab", check=True)
    assert field("Password", "new/ada") == hashed("pw", "ab")
    assert b"without an --allowed-path" in result.stderr


def test_name_selects_no_file_outside_the_directory():
    run("add", "../users", "pw", check=True)
    assert field("Username", "___users") == ["../users"]


def test_terminal_is_asked_twice_without_echo():
    with at_terminal(LIBAUTH, "cgiscriptor", "change", "accounts", "test") as terminal:
        terminal.answer(b"New password: ", b"unseen\n")
        terminal.answer(b"again: ", b"unseen\n")
        assert terminal.finish() == 0
    assert b"unseen" not in terminal.screen
    assert field("Password") == hashed("unseen")


def test_change_of_a_field_keeps_the_password_and_other_lines(published):
    run("change", "test", "--allowed-path", "^/new", "--any-address", stdin=b"unread\n", check=True)
    expected = PUBLISHED.replace("^/Private/?$", "^/new").replace("IPaddress: 127.0.0.1\n", "")
    assert published.read_text() == expected


@pytest.mark.parametrize("how", ["--new-password", "fresh"])
def test_password_and_a_field_change_together(how):
    run("change", "test", how, "--address", "192.0.2.7", stdin=b"fresh\n", check=True)
    assert (field("Password"), field("IPaddress")) == (hashed("fresh"), ["192.0.2.7"])


def test_delete_removes_the_file(published):
    run("delete", "test", check=True)
    assert not published.exists()


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["add", "test", "pw"], 1, b"already"),
        (["change", "nobody", "pw"], 1, b"no user"),
        (["delete", "nobody"], 1, b"no user"),
        (["add", "ada", ""], 2, b"empty"),
        (["add", "ada\nAllowedPaths: .", "pw"], 2, b"control"),
        (["change", "test"], 2, b"no password"),
        (["change", "test", "--any-adress"], 2, b"--any-address"),
        (["change", "test", "--allowed-path", "("], 2, b"regular expression"),
        (["change", "test", "--address", "here"], 2, b"IP address"),
        (["change", "test", "--expires", "soon"], 2, b"expiry"),
        (["change", "test", "--expires", "never", "--salt", "ab"], 2, b"--new-password"),
    ],
)
def test_refusal_names_its_cause_and_changes_nothing(published, arguments, status, cause):
    result = run(*arguments)
    assert (result.returncode, cause in result.stderr) == (status, True), result.stderr
    assert list(published.parent.iterdir()) == [published]
    assert published.read_text() == PUBLISHED


def test_audit_reports_by_line_and_goes_on_after_a_missing_directory(published):
    assert run("audit", "--json", check=True).stdout == b"[]\n"
    published.write_text(PUBLISHED + "AllowedPaths: (\n")
    result = run("audit")
    assert (result.returncode, result.stdout[:17]) == (1, b"accounts/test:7: ")
    result = libauth("cgiscriptor", "audit", "--json", "missing", "accounts")
    [finding] = json.loads(result.stdout)
    assert (finding["file"], finding["line"], finding["category"]) == ("accounts/test", 7, "broken")
    assert (result.returncode, b"missing" in result.stderr) == (2, True)
