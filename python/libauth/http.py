"""HTTP Basic and Digest, client and server."""

from libauth import _native

__all__ = ["Client", "Exchange", "Guard", "digest_response"]

Client = _native.http.Client
Exchange = _native.http.Exchange
Guard = _native.http.Guard
digest_response = _native.http.digest_response
