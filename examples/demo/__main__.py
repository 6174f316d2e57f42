"""Prints tables of logins. A scheme joins them with a line in tables()."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from . import line_login
from .accounts import PASSWORD, USER
from .programs import LANGUAGES
from .web_login import curl_attempt, digest_attempt, form_attempt

# Takes a user and a password. Gives who was let in.
Attempt = Callable[[str, str], str | None]

PASSWORDS = {"right": (PASSWORD, USER), "wrong": ("letmein", None)}


@dataclass(frozen=True)
class Table:
    """Each row has an attempt for each column."""

    title: str
    columns: list[str]
    rows: dict[str, list[Attempt]]


def tables() -> list[Table]:
    """Everything that the demo tries."""
    clients = list(LANGUAGES)
    pairs = list(zip(clients, clients[1:] + clients[:1], strict=True))
    algorithms = ["MD5", "MD5-sess", "SHA-256", "SHA-256-sess"]
    return [
        Table(
            "Client > server",
            [f"{LANGUAGES[client]} > {LANGUAGES[server]}" for client, server in pairs],
            {
                "Haver": [partial(line_login.attempt, "haver", *pair) for pair in pairs],
                "GMA 4xx (JSON)": [partial(line_login.attempt, "gma", *pair) for pair in pairs],
                "GMA 3xx (Tcl lists)": [
                    partial(line_login.attempt, "gma3", *pair) for pair in pairs
                ],
                "HTTP Digest (CGI)": [partial(digest_attempt, *pair) for pair in pairs],
            },
        ),
        Table(
            "Login form of a CGI script",
            list(LANGUAGES.values()),
            {
                "CGI::Ex": [partial(form_attempt, "cgiex_cgi", server) for server in LANGUAGES],
                "CGIscriptor": [
                    partial(form_attempt, "cgiscriptor_cgi", server) for server in LANGUAGES
                ],
            },
        ),
        Table(
            "curl --digest, no cookies",
            algorithms,
            {
                "Plain name": [partial(curl_attempt, name) for name in algorithms],
                "userhash": [partial(curl_attempt, name, userhash=True) for name in algorithms],
            },
        ),
    ]


def print_row(label: str, cells: list[str]) -> None:
    """Prints one line of a table."""
    print(f"{label:30}{''.join(f'{cell:15}' for cell in cells)}".rstrip(), flush=True)


def main() -> int:
    """Makes every attempt with the right password and with a wrong one."""
    print(f"\nLogging in as {USER} over sockets on 127.0.0.1, with a right and a wrong password")
    surprises = 0
    for table in tables():
        print()
        print_row(table.title, table.columns)
        for scheme, attempts in table.rows.items():
            for label, (password, expected) in PASSWORDS.items():
                users = [attempt(USER, password) for attempt in attempts]
                surprises += sum(user != expected for user in users)
                cells = [f"granted {user}" if user else "denied" for user in users]
                print_row(f"  {scheme:21}{label}", cells)
    if surprises:
        print(f"\n{surprises} logins ended the wrong way.")
        return 1
    print("\nEvery login ended as it should. The programs are in examples/.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
