"""A Redis server that can crash, hang and come back on the same port."""

import os
import signal
import subprocess
from contextlib import ExitStack, contextmanager

from demo.programs import PATIENCE_SECONDS

from servers.daemon import daemon, free_port, wait_until


class Redis(ExitStack):
    """Use it in a `with`. It saves a snapshot only when it is told SAVE."""

    def __init__(self, directory):
        super().__init__()
        self._directory, self._port = directory, free_port()
        self.url = f"redis://127.0.0.1:{self._port}"

    def __enter__(self):
        self.start()
        return super().__enter__()

    def start(self):
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self._port), "--save", ""]
        log = self._directory / "redis.log"
        self._process = self.enter_context(daemon(command, self._port, log, cwd=self._directory))
        wait_until(lambda: self.ask("PING") == b"PONG", "Redis has loaded its snapshot")

    def crash(self):
        self._process.kill()
        self._process.wait()

    @contextmanager
    def hung(self):
        self._process.send_signal(signal.SIGSTOP)
        try:
            os.waitpid(self._process.pid, os.WUNTRACED)
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def ask(self, *words):
        command = ["redis-cli", "-h", "127.0.0.1", "-p", str(self._port), "--raw", *words]
        return subprocess.check_output(command, timeout=PATIENCE_SECONDS).removesuffix(b"\n")
