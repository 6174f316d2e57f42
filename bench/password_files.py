"""Large htpasswd files, whose hashes come from Apache's tool."""

import subprocess
from pathlib import Path

PASSWORD = "opensesame"


def name(number: int) -> str:
    """All of one length, so that ten times the users are ten times the bytes."""
    return f"user{number:07}"


def hashed(*flags: str) -> str:
    command = ["htpasswd", "-nb", *flags, "", PASSWORD]
    return subprocess.check_output(command, text=True).strip().removeprefix(":")


def write(directory: Path, users: int, hash_flag: str) -> Path:
    stored = hashed(hash_flag)
    path = directory / f"{users}{hash_flag}"
    with path.open("w") as file:
        file.writelines(f"{name(number)}:{stored}\n" for number in range(users))
    return path
