"""Password hashes, and htpasswd, htdigest, lighttpd and AxKit2 password files."""

from libauth import _native

__all__ = ["File", "hash", "verify", "weakness"]

File = _native.passwd.File
hash = _native.passwd.hash
verify = _native.passwd.verify
weakness = _native.passwd.weakness
