"""Header values as the bytes that travel."""


def octets(value: str) -> bytes:
    """The bytes of a header that libauth made."""
    return value.encode("utf-8", "surrogateescape")


def latin_1(value: str) -> str:
    """The same for WSGI and http.client, which want one character for each byte."""
    return octets(value).decode("latin-1")
