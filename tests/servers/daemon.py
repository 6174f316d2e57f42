"""Starts a server on a free port, waits until it listens, and stops it with its children."""

import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager, suppress

from demo.programs import PATIENCE_SECONDS

# Not the tester's own, which may name interpreters that the server's user cannot read.
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_until(condition, what):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting until {what}"
        time.sleep(0.01)


@contextmanager
def daemon(command, port, log, **options):
    """Gives the process. What it prints is added to the file `log`; `options` are Popen's."""
    options.setdefault("env", {"PATH": SYSTEM_PATH})
    with log.open("ab") as output:
        # A group of its own, because Apache signals its whole group when it stops.
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
            **options,
        )
    try:
        wait_until(lambda: process.poll() is not None or is_listening(port), f"{command} listens")
        assert process.poll() is None, log.read_text(errors="replace")
        yield process
    finally:
        stop(process)


def stop(process):
    """Asks first, so that the server can give back its semaphores and shared memory."""
    if process.poll() is None:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(10)
    if process.poll() is None:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
