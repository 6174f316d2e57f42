"""Runs python_site.py in gunicorn or uvicorn."""

import sys
from contextlib import contextmanager
from pathlib import Path

from demo.programs import DEBUG_BUILD

from servers.daemon import daemon, free_port

SITE = "servers.python_site"


@contextmanager
def python_server(name, directory, variables, *flags):
    """Gives the URL. `variables` are those of write_accounts()."""
    port = free_port()
    arguments = {
        "gunicorn": [f"--bind=127.0.0.1:{port}", "--no-control-socket", f"{SITE}:wsgi_app"],
        "uvicorn": ["--host=127.0.0.1", f"--port={port}", "--lifespan=off", f"{SITE}:asgi_app"],
    }
    command = [sys.executable, "-m", name, *flags, *arguments[name]]
    options = {"env": {**DEBUG_BUILD, **variables}, "cwd": Path(__file__).parents[1]}
    with daemon(command, port, directory / f"{name}.log", **options):
        yield f"http://127.0.0.1:{port}"
