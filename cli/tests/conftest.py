from pathlib import Path

import pytest
from programs import SESAME


@pytest.fixture(autouse=True)
def users(tmp_path, monkeypatch):
    """Each test runs in its own directory, where the file `users` has ada with `sesame`."""
    monkeypatch.chdir(tmp_path)
    path = Path("users")
    path.write_text(f"ada:{SESAME}\n")
    path.chmod(0o600)
    return path
