"""CGIscriptor's ticket login and accounts."""

from libauth import _native

__all__ = ["Accounts", "Guard", "change", "response", "stored_hash"]

Accounts = _native.cgiscriptor.Accounts
Guard = _native.cgiscriptor.Guard
change = _native.cgiscriptor.change
response = _native.cgiscriptor.response
stored_hash = _native.cgiscriptor.stored_hash
