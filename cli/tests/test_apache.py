"""`libauth htpasswd` and `libauth htdigest` beside Apache's own tools."""

import os
import re
import shlex
from pathlib import Path

import pytest
from programs import LIBAUTH, SESAME, accepts, libauth, run, without_privilege

HASH_FLAGS = ["", "m", "B", "BC4", "2", "2r1000", "5", "5r2000", "d", "s"]
FILES = {
    "users": f"# staff\nada:{SESAME}\n\nbram:{SESAME}\nplain:sesame\nlocked:!{SESAME}\n",
    "digests": f"# staff\nada:Home:{'1' * 32}\nada:Work:{'2' * 32}\n",
    "readonly": f"ada:{SESAME}\n",
    "unreadable": f"ada:{SESAME}\n",
}
HTPASSWD = [
    *(f"-b{flags} users ada new" for flags in [*HASH_FLAGS, "p"]),
    *(f"-nb{flags} ada 123456789" for flags in [*HASH_FLAGS, "p", "Bm", "sB"]),
    *(f"-nb {cost} ada x" for cost in ["-C 5", "-sr9", "-C x", "-r 0", "-r -1", "-C 5x", "-C ''"]),
    *(f"-nbB {cost} ada x" for cost in ["-C 3", "-C 18", "-r 6", "-C 9 -C 4"]),
    *(f"-{pair} users ada" for pair in ["cn", "cv", "cD", "nv", "nD", "vD", "DD"]),
    *(
        f"-b{flag} {file} ada sesame"
        for flag in ["", "c", "v", "D"]
        for file in FILES.keys() - {"digests"}
    ),
    *(f"-b{flag} {file} ada x" for flag in ["", "c", "v", "D"] for file in ["no", "no/such", "."]),
    *(f"-vb users {user} sesame" for user in ["nobody", "plain", "locked", "ADA"]),
    *(f"-nbs {'u' * size} x" for size in [220, 221, 255, 256]),
    *(f"-bs users {'u' * size} x" for size in [220, 221]),
    *(f"-nbs ada {'p' * size}" for size in [255, 256]),
    *["", "-x", "-?", "--help", "-nbC", "-n", "users", "-b users ada", "users ada -b x"],
    *["-Db users ada", "-D users nobody", "-v users nobody", "-vb users ada wrong"],
    *["-b users new x", "-bs users a:b x", "-bs users ada -D", "-bs -- users -ada --"],
    *["-nbB '' x", "-nbs ada ''", "-ibns ada x", "-bs users zoë crème", "-b - ada x"],
]
HTPASSWD_WITH_INPUT = [
    *(("-ins ada", text) for text in ["x", "x\n", "x\r\n", "", " x \n", "x\ny\n", "x\n\n"]),
    *(("-ins ada", "p" * size) for size in [255, 256]),
    *(("-ns ada", ("p" * size + "\n") * 2) for size in [0, 256, 257, 2000]),
    *((f"{flags} users ada", text) for flags in ["-s", "-cs"] for text in ["x\nx\n", "x\ny\n"]),
    *((f"{flags} users ada", text) for flags in ["-v", "-vi"] for text in ["sesame\n", "x\n"]),
]
HTDIGEST = [
    *((f"digests {account}", "x\nx\n") for account in ["Home ada", "Home new", "'A B' ada"]),
    *((f"-c {file} Home zoë", "x\nx\n") for file in ["new", "no/such", ".", "readonly"]),
    *((words, "") for words in ["", "-x digests Home ada", "no Home ada", "unreadable Home ada"]),
    *(("digests Work ada", ("p" * size + "\n") * 2) for size in [0, 255, 256]),
    ("digests Home ada", "x\ny\n"),
]


def without_salts(text):
    text = re.sub(
        rb"(\$(?:2y\$\d\d|apr1|[56](?:\$rounds=\d+)?)\$)(\S+)",
        lambda hashed: hashed[1] + re.sub(rb"[^$]", b"x", hashed[2]),
        text,
    )
    return re.sub(rb"(?m):[\w./]{13}$", b":DES", text)


def effects(directory, command, stdin):
    """The exit status, the output up to the usage text, which is our own, and the files."""
    directory.mkdir()
    for name, text in FILES.items():
        (directory / name).write_text(text)
    (directory / "readonly").chmod(0o400)
    (directory / "unreadable").chmod(0o000)
    done = run(*without_privilege(), *command, stdin=stdin.encode(), cwd=directory)
    (directory / "unreadable").chmod(0o400)
    files = {path.name: without_salts(path.read_bytes()) for path in directory.iterdir()}
    # One message of htdigest lacks its line ending.
    messages = done.stderr.replace(b"too long\n", b"too long").partition(b"Usage:")[:2]
    return done.returncode, without_salts(done.stdout), messages, files


@pytest.mark.parametrize(
    ("tool", "words", "stdin"),
    [
        *(("htpasswd", words, "") for words in sorted(HTPASSWD)),
        *(("htpasswd", *case) for case in HTPASSWD_WITH_INPUT),
        *(("htdigest", *case) for case in HTDIGEST),
    ],
    ids=lambda text: text[:40],
)
def test_acts_as_apaches_tool(tool, words, stdin):
    ours = effects(Path("ours"), [LIBAUTH, tool, *shlex.split(words)], stdin)
    assert ours == effects(Path("apache"), [tool, *shlex.split(words)], stdin)


@pytest.mark.parametrize(
    "command", [["htpasswd", "-bs", "users", "ada", "x"], ["htdigest", "digests", "Home", "ada"]]
)
def test_link_of_the_tools_name_acts_as_the_tool(tmp_path, command):
    link = tmp_path / command[0]
    link.symlink_to(LIBAUTH)
    ours = effects(Path("ours"), [link, *command[1:]], "x\nx\n")
    assert ours == effects(Path("apache"), command, "x\nx\n")


@pytest.mark.parametrize("flags", HASH_FLAGS)
@pytest.mark.parametrize("password", ["crème brûlée", b"\xe9t\xe9", "-x", ""])
def test_each_side_verifies_what_the_other_writes(flags, password):
    run("htpasswd", f"-b{flags}", "users", "theirs", password, check=True)
    libauth("htpasswd", f"-b{flags}", "users", "ours", password, check=True)
    assert accepts(password, "users", "theirs")
    assert not accepts("wrong", "users", "theirs")
    assert run("htpasswd", "-vb", "users", "ours", password).returncode == 0


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--algorithm apr1",
        "--algorithm sha256crypt --cost 1000",
        "--algorithm sha512crypt --cost 5000",
    ],
)
def test_apache_verifies_what_passwd_writes(options):
    libauth("passwd", *options.split(), "users", "odile", stdin="crème\n".encode(), check=True)
    assert run("htpasswd", "-vb", "users", "odile", "crème").returncode == 0
    assert run("htpasswd", "-vb", "users", "odile", "creme").returncode == 3


def test_htdigest_line_is_verified_and_is_the_start_of_ours():
    run("htdigest", "-c", "theirs", "A B", "zoë", stdin=b"x y\nx y\n", check=True)
    libauth("passwd", "--cost=4", "ours", "zoë", "A B", "x y", check=True)
    assert accepts("x y", "theirs", "zoë", "A B")
    assert not accepts("x y", "theirs", "zoë", "C")
    assert Path("ours").read_text().startswith(Path("theirs").read_text().strip() + ":$2y$04$")


def test_apaches_plain_text_matches_only_when_allowed():
    run("htpasswd", "-bp", "users", "odile", "x", check=True)
    refused = libauth("verify", "users", "odile", stdin=b"x")
    assert (refused.returncode, b"--allow-plain" in refused.stderr) == (1, True)
    assert libauth("verify", "--allow-plain", "users", "odile", stdin=b"x").returncode == 0


def test_password_that_apache_cut_to_72_bytes_is_verified():
    run("htpasswd", "-bB", "users", "odile", "p" * 80, check=True)
    assert accepts("p" * 80, "users", "odile")


@pytest.mark.parametrize(
    ("arguments", "stdin", "status"),
    [
        (["htpasswd", "-b", "users", "eve\nroot", "x"], b"", 6),
        (["htpasswd", "-nb", "eve\nroot", "x"], b"", 6),
        (["htpasswd", "-b", "users", "#eve", "x"], b"", 6),
        (["htpasswd", "-bp", "users", "eve", "x\nroot:x"], b"", 3),
        (["htpasswd", "-bB", "users", "ada", "p" * 73], b"", 5),
        (["htpasswd", "-b5", "-r", "10", "users", "ada", "x"], b"", 3),
        (["htpasswd", "users", "ada"], b"", 3),
        (["htdigest", "users", "Home", "ada"], b"", 1),
        (["htdigest", "users", "Home", "a:b"], b"x\nx\n", 1),
        (["htdigest", "-c", "users", "Home", "ada"], b"x\ny\n", 1),
    ],
)
def test_refuses_where_apache_would_do_harm(users, arguments, stdin, status):
    before = users.read_bytes()
    done = libauth(*arguments, stdin=stdin)
    assert (done.returncode, done.stdout, users.read_bytes()) == (status, b"", before)


def test_broken_line_does_not_stop_an_edit(users):
    users.write_text("no colon\n")
    libauth("htpasswd", "-bs", "users", "ada", "sesame", check=True)
    assert users.read_text() == f"no colon\nada:{SESAME}\n"


def test_htdigest_c_leaves_nothing_of_a_longer_file(users):
    users.write_text(FILES["users"])
    libauth("htdigest", "-c", "users", "Home", "ada", stdin=b"x\nx\n", check=True)
    run("htdigest", "-c", "theirs", "Home", "ada", stdin=b"x\nx\n", check=True)
    assert users.read_text() == Path("theirs").read_text()


def test_new_file_is_private():
    libauth("htpasswd", "-cb", "new", "ada", "x", umask=0, check=True)
    assert os.stat("new").st_mode & 0o777 == 0o600
