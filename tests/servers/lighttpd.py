"""lighttpd with a configuration of its own."""

from contextlib import contextmanager

from servers.daemon import daemon, free_port


@contextmanager
def lighttpd(user, settings):
    """Serves `user.home`/pages as that user, and gives the URL. It logs to lighttpd.log there."""
    port, home = free_port(), user.home
    lines = [
        'server.bind = "127.0.0.1"',
        f"server.port = {port}",
        f'server.document-root = "{home}/pages"',
        f'server.upload-dirs = ("{home}")',
        settings,
    ]
    (home / "pages").mkdir(exist_ok=True)
    (home / "lighttpd.conf").write_text("\n".join(lines) + "\n")
    command = ["lighttpd", "-D", "-f", home / "lighttpd.conf"]
    with daemon(command, port, home / "lighttpd.log", **user.take_over()):
        yield f"http://127.0.0.1:{port}"
