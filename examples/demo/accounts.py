"""Writes one user's account in the forms that the example CGI scripts read."""

import subprocess
from hashlib import sha1
from pathlib import Path

from .programs import BUILD, PATIENCE_SECONDS

USER, PASSWORD, REALM = "Ada", "opensesame", "Members"
SALT = "5a17" * 10


def libauth(*arguments: str | Path, typed: str = "") -> str:
    """Runs the command, which must succeed, and gives what it printed."""
    return subprocess.run(
        [BUILD / "bin" / "libauth", *arguments],
        input=typed.encode(),
        capture_output=True,
        timeout=PATIENCE_SECONDS,
        check=True,
    ).stdout.decode()


def write_accounts(directory: Path) -> dict[str, str]:
    """Gives the variables that name the files, and a store beside them."""
    users, cgiex_users, tickets = (directory / name for name in ("users", "cgiex", "accounts"))
    libauth("passwd", users, USER, REALM, typed=f"{PASSWORD}\n")
    cgiex_users.write_text(f"{USER}:sha1({sha1(PASSWORD.encode()).hexdigest()})\n")
    tickets.mkdir()
    (tickets / USER).write_text(
        f"Type: PASSWORD\nUsername: {USER}\nSalt: {SALT}\nAllowedPaths: ^/\n"
        f"Password: {sha1((SALT + PASSWORD).encode()).hexdigest()}\n"
    )
    return {
        "EXAMPLE_USERS": str(users),
        "EXAMPLE_CGIEX_USERS": str(cgiex_users),
        "EXAMPLE_ACCOUNTS": str(tickets),
        "EXAMPLE_STORE": f"sqlite:{directory / 'store.db'}",
    }
