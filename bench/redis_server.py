"""A Redis server of the benchmark's own, on loopback, that saves nothing."""

import re
import socket
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

HOST = "127.0.0.1"
PATIENCE_SECONDS = 30


class Redis:
    def __init__(self, port: int, connection: socket.socket, replies: BinaryIO) -> None:
        self.url = f"redis://{HOST}:{port}"
        self._connection, self._replies = connection, replies
        self._own_requests = 0

    def round_trips(self) -> int:
        """How often so far the server has written replies to its other clients."""
        self._connection.sendall(b"INFO stats\r\n")
        length = int(self._replies.readline().removeprefix(b"$"))
        (writes,) = re.findall(rb"total_writes_processed:(\d+)", self._replies.read(length + 2))
        self._own_requests += 1
        return int(writes) - (self._own_requests - 1)


@contextmanager
def redis_server(directory: Path) -> Iterator[Redis]:
    with socket.create_server((HOST, 0)) as probe:
        port = probe.getsockname()[1]
    command = ["redis-server", "--bind", HOST, "--port", str(port), "--save", ""]
    with subprocess.Popen(command, cwd=directory, stdout=subprocess.DEVNULL) as process:
        try:
            with _connect(process, port) as connection, connection.makefile("rb") as replies:
                yield Redis(port, connection, replies)
        finally:
            process.kill()


def _connect(process: subprocess.Popen[bytes], port: int) -> socket.socket:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return socket.create_connection((HOST, port), PATIENCE_SECONDS)
        except ConnectionRefusedError:
            time.sleep(0.01)
    raise RuntimeError("redis-server did not start")
