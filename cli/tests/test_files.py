"""`passwd`, `verify`, `users` and `audit`."""

import hashlib
import json
import os
from pathlib import Path

import pytest
from programs import LIBAUTH, SESAME, accepts, libauth, many_users, run, without_privilege


def ha1(text, name="md5"):
    return hashlib.new(name, text.encode()).hexdigest()


def test_missing_file_is_created_private_with_bcrypt_at_cost_12():
    done = libauth("passwd", "new", "odile", stdin=b"x\n", umask=0)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b'Added "odile"\n')
    assert Path("new").read_text().startswith("odile:$2y$12$")
    assert os.stat("new").st_mode & 0o777 == 0o600


def test_axkit2_syntax_sets_and_deletes_in_one_realm(users):
    before = users.read_text()
    libauth("passwd", "users", "odile", "Home", "x", "--cost", "4", check=True)
    first, second = users.read_text().removeprefix(before).splitlines()
    assert first.startswith(f"odile:Home:{ha1('odile:Home:x')}:$2y$04$")
    assert second == f"odile:Home:{ha1('odile:Home:x', 'sha256')}"
    assert libauth("passwd", "users", "-d", "odile", "Work").returncode == 1
    assert libauth("passwd", "users", "-d", "odile", "Home").returncode == 0
    assert users.read_text() == before


@pytest.mark.parametrize(
    ("options", "written"),
    [
        ("--algorithm argon2id --cost 1", ":$argon2id$v=19$m=19456,t=1,"),
        ("--algorithm sha512crypt --cost 1000", ":$6$rounds=1000$"),
        ("--cost 4 --digest SHA-512-256", ha1("ada:Home:x", "sha512_256")),
    ],
)
def test_options_choose_the_hash(users, options, written):
    libauth("passwd", *options.split(), "users", "ada", "Home", "x", check=True)
    assert written in users.read_text()
    assert accepts("x", "users", "ada", "Home")


@pytest.mark.parametrize("password", ["-x", "-", "--secret", "-dx", "-d3=", b"-\xff", b"\xe9"])
def test_password_argument_may_look_like_an_option_or_be_any_bytes(password):
    libauth("passwd", "--cost=4", "users", "ada", "", password, check=True)
    assert accepts(password, "users", "ada")


@pytest.mark.parametrize("password", ["-d", "--delete", "-h", "--help", "--cost"])
def test_password_that_is_an_option_needs_the_separator(password):
    assert libauth("passwd", "users", "ada", "Home", password).returncode == 2
    assert accepts("sesame", "users", "ada")
    libauth("passwd", "--cost=4", "users", "ada", "Home", "--", password, check=True)
    assert accepts(password, "users", "ada", "Home")


@pytest.mark.parametrize("user", ["--help", "-h", "--version", "-V", "help"])
def test_name_that_asks_for_help_is_no_match(user):
    assert libauth("verify", "users", user, stdin=b"x\n").returncode != 0
    assert libauth("verify", "users", user, "Home", stdin=b"x\n").returncode != 0
    assert libauth("verify", "help", user, stdin=b"x\n").returncode != 0


def test_file_name_user_and_realm_need_not_be_utf8():
    libauth("passwd", "--cost=4", b"\xff", b"zo\xeb", b"caf\xe9", "x", check=True)
    assert accepts("x", b"\xff", "zoë", "café")


@pytest.mark.parametrize(
    ("stdin", "status"),
    [
        *((text, 0) for text in [b"sesame", b"sesame\n", b"sesame\r\n", b"sesame\nmore\n"]),
        *((text, 1) for text in [b"sesame \n", b"sesame\0\n", b"\n", b"p" * 1024 + b"\r\n"]),
        *((text, 2) for text in [b"", b"p" * 1025]),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_piped_password_is_one_line(stdin, status):
    done = libauth("verify", "users", "ada", stdin=stdin)
    assert (done.returncode, done.stdout) == (status, b"")


def test_lines_after_the_password_are_left_for_the_next_reader():
    done = run("sh", "-c", '"$0" verify users ada && cat', LIBAUTH, stdin=b"sesame\nnext\n")
    assert done.stdout == b"next\n"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["ada", "", ""], b"empty"),
        (["ada", "", "hunter2" * 11], b"72 bytes"),
        (["ada", "", "my", "hunter2"], b"too many"),
        (["-d", "ada", "", "hunter2"], b"cannot be used with"),
        (["a:b", "", "hunter2"], b"colon"),
        (["ada", "Home\nroot", "hunter2"], b"control"),
        (["--algorithm=rot13", "ada", "", "hunter2"], b"bcrypt, argon2id"),
    ],
)
def test_refusal_names_the_cause_and_not_the_password(users, arguments, cause):
    before = users.read_bytes()
    done = libauth("passwd", "users", *arguments)
    assert (done.returncode, users.read_bytes()) == (2, before)
    assert cause in done.stderr
    assert b"hunter2" not in done.stderr


@pytest.mark.parametrize("words", ["verify {} ada", "users {}", "audit {}", "passwd {} -d ada"])
@pytest.mark.parametrize("name", ["missing", "unreadable", "folder"])
def test_file_that_cannot_be_read_is_trouble_and_is_named(words, name):
    Path("unreadable").touch(0o000)
    Path("folder").mkdir()
    done = run(*without_privilege(), LIBAUTH, *words.format(name).split(), stdin=b"x\n")
    assert (done.returncode, done.stdout) == (2, b"")
    assert done.stderr.startswith(f"libauth: {name}: ".encode())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "latin-1"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_file_is_read_and_kept_as_it_was_saved(users, encoding, ending):
    old = f"zoë:{SESAME}{ending}"
    users.write_bytes(old.encode(encoding))
    assert accepts("sesame", "users", "zoë")
    libauth("htpasswd", "-bs", "users", "rené", "sesame", check=True)
    assert users.read_bytes() == f"{old}rené:{SESAME}{ending}".encode(encoding)


@pytest.mark.parametrize("before", [1, 1549, 1550, 9000])
def test_entry_deep_in_a_large_file_is_found_with_its_line_number(users, before):
    users.write_text(f"{many_users(before)}odile:!\n{many_users(5000)}odile:{SESAME}\n")
    done = libauth("verify", "users", "odile", stdin=b"sesame")
    assert done.returncode == 1
    assert f"users:{before + 1}: ".encode() in done.stderr


def test_users_are_listed_once_in_file_order(users):
    lines = [f"bram:Home:{ha1('a')}", f"ada:{SESAME}", f"cleo:Work:{ha1('b')}", f"ada:{SESAME}"]
    users.write_text("\n".join(lines))
    assert libauth("users", "users").stdout == b"bram\nada\ncleo\n"
    assert libauth("users", "users", "Work").stdout == b"ada\ncleo\n"


def test_audit_gives_each_finding_its_line_and_remedy(users):
    users.write_text(f"ada:{SESAME}\nada:{SESAME}\nno colon\n", encoding="utf-8-sig")
    users.chmod(0o644)
    text, data = libauth("audit", "users"), libauth("audit", "--json", "users")
    findings = json.loads(data.stdout)
    assert (text.returncode, data.returncode) == (1, 1)
    assert [(found["line"], found["category"]) for found in findings] == [
        (None, "permissions"),
        (1, "apache"),
        (1, "weak"),
        (2, "duplicate"),
        (3, "broken"),
    ]
    last = "{file}:{line}: {problem}; {remedy}".format(**findings[-1])
    assert text.stdout.decode().splitlines()[4:] == [last]


def test_audit_of_a_sound_file_is_silent():
    libauth("passwd", "users", "ada", "", "x", check=True)
    assert libauth("audit", "users", check=True).stdout == b""
    assert json.loads(libauth("audit", "--json", "users", check=True).stdout) == []


def test_audit_goes_on_after_a_missing_file():
    done = libauth("audit", "--json", "missing", "users")
    assert done.returncode == 2
    assert [found["file"] for found in json.loads(done.stdout)] == ["users"]
