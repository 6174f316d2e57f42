"""Serves the site on 127.0.0.1 until Ctrl-C. The one argument is a port; 0 takes a free one."""

import signal
import sys
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from .guards import PASSWORDS, make_guards, write_accounts
from .server import Server


def main(port: int = 0) -> None:
    # The accounts are removed after a plain kill too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), TemporaryDirectory(prefix="libauth-site-") as name:
        write_accounts(Path(name), PASSWORDS)
        try:
            server = Server(port, make_guards(Path(name), PASSWORDS))
        except (OSError, OverflowError) as error:
            sys.exit(f"Cannot listen on port {port}: {error}")
        with server:
            print(f"The example site is at http://127.0.0.1:{server.server_port}/\n")
            for user, password in PASSWORDS.items():
                print(f"  user {user:8}password {password}")
            print("\nCtrl-C stops it, and removes the accounts and sessions.", flush=True)
            server.serve_forever()


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
