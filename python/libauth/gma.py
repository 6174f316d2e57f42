"""The login of the GMA game map server, in protocol 3xx and in protocol 400 and later."""

from libauth import _native

__all__ = ["Authenticator", "Client", "Server", "audit", "response"]

Authenticator = _native.gma.Authenticator
Client = _native.gma.Client
Server = _native.gma.Server
audit = _native.gma.audit
response = _native.gma.response
