"""Prints the table of schemes by language. A scheme joins it with a line in SCHEMES."""

import sys
from collections.abc import Callable
from functools import partial

from . import line_login
from .programs import LANGUAGES

# Takes the client's language, the server's, a user and a password. Gives who was let in.
Attempt = Callable[[str, str, str, str], str | None]

SCHEMES: dict[str, Attempt] = {
    "Haver": partial(line_login.attempt, "haver"),
    "GMA 4xx (JSON)": partial(line_login.attempt, "gma"),
    "GMA 3xx (Tcl lists)": partial(line_login.attempt, "gma3"),
}
USER = "Ada"
PASSWORDS = {"right": ("opensesame", USER), "wrong": ("letmein", None)}


def print_row(scheme: str, password: str, cells: list[str]) -> None:
    """Prints one line of the table."""
    width = max(map(len, SCHEMES)) + 2
    print(f"{scheme:{width}}{password:10}{''.join(f'{cell:14}' for cell in cells)}".rstrip())


def main() -> int:
    """Logs each language's client in to the next language's server."""
    clients = list(LANGUAGES)
    pairs = list(zip(clients, clients[1:] + clients[:1], strict=True))
    print(f"\nLogging in as {USER} over sockets on 127.0.0.1\n")
    print_row("", "client:", [LANGUAGES[client] for client, _ in pairs])
    print_row("", "server:", [LANGUAGES[server] for _, server in pairs])
    print_row("Scheme", "Password", [])
    surprises = 0
    for scheme, attempt in SCHEMES.items():
        for label, (password, expected) in PASSWORDS.items():
            users = [attempt(client, server, USER, password) for client, server in pairs]
            surprises += sum(user != expected for user in users)
            print_row(scheme, label, [f"granted {user}" if user else "denied" for user in users])
    if surprises:
        print(f"\n{surprises} logins ended the wrong way.")
        return 1
    print("\nEvery login ended as it should. The programs are in examples/.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
