"""The example site as a person starts and stops it. tests/browser goes through its pages."""

import re
import signal
import subprocess
import sys

import pytest
from demo.programs import PATIENCE_SECONDS, ROOT, Program


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_printed_accounts_log_in_and_are_removed_at_the_end(tool, tmp_path, stop):
    with subprocess.Popen(
        [sys.executable, "-m", "example_site"],
        cwd=ROOT / "examples",
        env={**Program(ROOT).environment(), "TMPDIR": str(tmp_path)},
        stdout=subprocess.PIPE,
        encoding="utf-8",
        # A shell's background job inherits it as ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as site:
        try:
            printed = "".join(site.stdout.readline() for _ in range(6))
            url = re.search(r"http://127\.0\.0\.1:\d+/", printed)[0]
            accounts = re.findall(r"user (\w+) +password (.+)", printed)
            assert len(accounts) == 2
            for user, password in accounts:
                login = ["--digest", "--user", f"{user}:{password}", f"{url}digest/"]
                assert f"Hello, {user}" in tool("curl", "--noproxy", "*", *login)
            assert list(tmp_path.iterdir())
            site.send_signal(stop)
            assert site.wait(PATIENCE_SECONDS) == 0
        finally:
            site.kill()
    assert not list(tmp_path.iterdir())
