"""The Haver chat protocol's auth extension."""

from libauth import _native

__all__ = ["Client", "Server", "passcode", "response", "verify"]

Client = _native.haver.Client
Server = _native.haver.Server
passcode = _native.haver.passcode
response = _native.haver.response
verify = _native.haver.verify
