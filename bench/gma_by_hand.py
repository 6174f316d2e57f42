"""GMA's response as a program without libauth makes it."""

from base64 import b64decode, b64encode
from hashlib import sha256

SECRET = "opensesame"


def challenge(rounds: int) -> str:
    return b64encode(rounds.to_bytes(2, "big") + bytes(range(30))).decode()


def response(challenge: str, secret: bytes = SECRET.encode()) -> str:
    decoded = b64decode(challenge)
    digest = sha256(decoded + secret).digest()
    for _ in range(int.from_bytes(decoded[:2], "big")):
        digest = sha256(secret + digest).digest()
    return b64encode(digest).decode()
