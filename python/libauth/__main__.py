"""The `libauth` command, also as `python -m libauth`."""

import signal
import sys

from libauth._native import _run_command


def main() -> int:
    # Python's handler would only note Ctrl-C, to act on it after the command has ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _run_command(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
