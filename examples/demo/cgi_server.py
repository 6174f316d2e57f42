"""A web server on 127.0.0.1 that runs one CGI program for every path (RFC 3875)."""

import subprocess
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from .programs import PATIENCE_SECONDS, Program


class Gateway(BaseHTTPRequestHandler):
    """One request, and one run of the program."""

    program: Program
    variables: Mapping[str, str]

    def do_GET(self) -> None:
        script = subprocess.run(
            self.program.command(),
            env={**self.program.environment(), **self.variables, **self.request_variables()},
            input=self.rfile.read(int(self.headers.get("Content-Length", 0))),
            stdout=subprocess.PIPE,
            timeout=PATIENCE_SECONDS,
            check=False,
        )
        head, blank_line, body = script.stdout.partition(b"\r\n\r\n")
        if script.returncode or not blank_line:
            self.send_error(500, "The script failed")
            return
        headers = [line.split(": ", 1) for line in head.decode("latin-1").split("\r\n")]
        self.send_response(int(dict(headers).get("Status", "200")[:3]))
        for name, value in headers:
            if name not in ("Status", "Content-Length"):
                self.send_header(name, value)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    do_POST = do_GET

    def request_variables(self) -> dict[str, str]:
        path, _, query = self.path.partition("?")
        variables = {
            "GATEWAY_INTERFACE": "CGI/1.1",
            "REQUEST_METHOD": self.command,
            "REQUEST_URI": self.path,
            "SCRIPT_NAME": path,
            "QUERY_STRING": query,
            "REMOTE_ADDR": self.client_address[0],
        }
        for header, value in self.headers.items():
            name = header.upper().replace("-", "_")
            # As HTTP_PROXY, a client's header would steer the script's own requests.
            if name != "PROXY":
                is_content = name in ("CONTENT_LENGTH", "CONTENT_TYPE")
                variables[name if is_content else f"HTTP_{name}"] = value
        return variables

    def log_message(self, format: str, *args: object) -> None:
        """Keeps the table clean. A script's own complaints still reach standard error."""


@contextmanager
def serve_cgi(program: Program, variables: Mapping[str, str]) -> Iterator[str]:
    """Gives the program's URL, and stops the server on leaving."""
    handler = type("Handler", (Gateway,), {"program": program, "variables": variables})
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/members"
        finally:
            server.shutdown()
