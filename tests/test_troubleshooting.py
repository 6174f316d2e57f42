"""Each message that docs/troubleshooting.md quotes in bold is one that the product gives."""

import os
import re
import subprocess
import sys

import pytest
from demo.programs import BUILD, DEBUG_BUILD, PATIENCE_SECONDS, ROOT

from libauth import Error, Request, cgiscriptor, gma, haver, http, passwd

QUOTED = re.findall(r"\*\*`(.*?)`\*\*", (ROOT / "docs/troubleshooting.md").read_text())
REQUEST = Request("GET", "/")
TCL = "package require libauth; "
FAILING_COMMANDS = [
    "env -u PERL5LIB perl -e 'BEGIN { @INC = () } use Authen::Libauth'",
    "echo 'set auto_path {}; package require libauth' | tclsh",
    f"'{sys.executable}' -I -S -c 'import libauth'",
    f"echo Ada:Members:{'0' * 32} > realm; echo x | libauth verify realm Ada",
    """perl -MAuthen::Libauth -e 'Authen::Libauth::Haver::passcode("a", chr 321, "h")'""",
    """perl -T -I"$PERL5LIB" -MAuthen::Libauth """
    "-e 'Authen::Libauth::HTTP::Guard->new(realm => 1, files => shift)' users",
    f"echo '{TCL}[libauth::gma::server -secret a] feed [format %c 321]' | tclsh",
    f"echo '{TCL}libauth::verdict::with_page {{seal 1}} page' | tclsh",
]


def guard(**options):
    return http.Guard(**{"realm": "Members", "users": {"ada": "a"}, "store": "memory:", **options})


def error_of(call):
    with pytest.raises(Error) as raised:
        call()
    return str(raised.value)


def complaint_of(command):
    variables = {**DEBUG_BUILD, "PATH": f"{BUILD / 'bin'}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(
        command, shell=True, env=variables, capture_output=True, text=True, timeout=PATIENCE_SECONDS
    ).stderr


def test_quoted_messages_are_real(tmp_path, monkeypatch, redis, compile_c):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "junk").write_text("no database" * 100)
    (tmp_path / "junk").chmod(0o600)
    (tmp_path / "secrets").write_text("# players\n\nopensesame\n")
    calls = [
        lambda: guard(relam="Members"),
        lambda: guard(users=None),
        lambda: guard(directives="Require valid-user"),
        lambda: guard(files="users", users=None).check(REQUEST),
        lambda: guard().protect_cgi(),
        lambda: guard(store="/var/lib/myapp/auth.db"),
        lambda: guard(store="sqlite:missing/auth.db").check(REQUEST),
        lambda: guard(store="sqlite:junk").check(REQUEST),
        lambda: guard(store=redis.url.replace("//", "//nobody:wrong@")).check(REQUEST),
        lambda: passwd.File("missing/users", cost=4).set("ada", "opensesame"),
        lambda: passwd.hash("x" * 73),
        lambda: http.Client("ada", "opensesame").challenge(["Negotiate"]),
        lambda: cgiscriptor.Guard(passwords=".", areas="^/(?!public)", store="memory:"),
        lambda: haver.Server(host="chat.example.org", users={"ada": "opensesame"}),
        lambda: gma.Server(file="secrets"),
    ]
    said = [*map(error_of, calls), *map(complaint_of, FAILING_COMMANDS)]

    redis.crash()
    down = error_of(lambda: guard(store=redis.url).check(REQUEST))
    said.append(down.replace(redis.url.removeprefix("redis://"), "127.0.0.1:6379"))

    (tmp_path / "users").write_text("ada:opensesame\n")
    basic = Request("GET", "/", {"Authorization": "Basic YWRhOm9wZW5zZXNhbWU="})
    said.append(guard(type="basic", files="users", users=None).check(basic).detail)

    # The loader is kept from the system's directories, where libauth may be installed.
    (tmp_path / "main.c").write_text("int main(void) { return 0; }")
    flags = [f"-L{BUILD}/lib", "-Wl,--no-as-needed,-z,nodefaultlib", "-lauth"]
    loader = "$(readelf -l main | grep -o '/[^ ]*ld-[^]]*')"
    compile_c(tmp_path / "main.c", *flags)
    said.append(complaint_of(f"{loader} --inhibit-cache ./main"))

    assert len(QUOTED) == len(said)
    assert [quoted for quoted in QUOTED if not any(quoted in text for text in said)] == [], said
