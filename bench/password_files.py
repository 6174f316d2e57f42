"""Large htpasswd files, whose hashes come from Apache's tool."""

import subprocess
from pathlib import Path

PASSWORD = "opensesame"


def name(number: int) -> str:
    """All of one length, so that ten times the users are ten times the bytes."""
    return f"user{number:07}"


def write(directory: Path, users: int, hash_flag: str) -> Path:
    command = ["htpasswd", "-nb", hash_flag, "", PASSWORD]
    field = subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()
    path = directory / f"{users}{hash_flag}"
    with path.open("w") as file:
        file.writelines(f"{name(number)}{field}\n" for number in range(users))
    return path
