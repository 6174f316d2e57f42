from typing import final

from typing_extensions import Self

from libauth._native import Handshake, _Lookup, _Text, _Texts, _Users

__all__ = ["Client", "Server", "passcode", "response", "verify"]

def passcode(user: _Text, password: _Text, host: _Text) -> str: ...
def response(digest: _Text, nonce: _Text, passcode: _Text) -> str: ...
def verify(digest: _Text, nonce: _Text, passcode: _Text, response: _Text) -> bool: ...

@final
class Client(Handshake):
    def __new__(
        cls,
        *,
        user: _Text,
        password: _Text,
        host: _Text,
        software: _Text | None = None,
        extensions: _Texts | None = None,
    ) -> Self: ...

@final
class Server(Handshake):
    def __new__(
        cls,
        *,
        host: _Text,
        users: _Users | None = None,
        lookup: _Lookup | None = None,
        guests: bool | None = None,
        attempts: int | None = None,
        digests: _Texts | None = None,
        software: _Text | None = None,
    ) -> Self: ...
