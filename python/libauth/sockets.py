"""Runs a Haver or GMA login over a socket."""

import socket
import time

from libauth import Handshake, LimitError, OptionError

__all__ = ["run"]


class _TimedOutError(LimitError, TimeoutError):
    """LIMIT, as in Perl and Tcl, and also what callers of a socket catch."""


def run(handshake: Handshake, connection: socket.socket, timeout: float = 30.0) -> bool:
    """Runs either side of a login to its end, and tells whether it was granted.

    A peer that hangs up is denied. The whole login has `timeout` seconds, so a peer gains nothing
    by sending slowly; then comes a LimitError that is a TimeoutError too. What arrived after the
    login is in `handshake.unread`.
    """
    if not timeout > 0:
        raise OptionError('option "timeout" must be a number of seconds above 0')
    deadline = time.monotonic() + timeout

    def in_time() -> socket.socket:
        left = deadline - time.monotonic()
        if left <= 0:
            raise TimeoutError
        connection.settimeout(left)
        return connection

    def send(data: bytes) -> None:
        if data:
            in_time().sendall(data)

    own_timeout = connection.gettimeout()
    try:
        send(handshake.start())
        while not handshake.done and (data := in_time().recv(4096)):
            send(handshake.feed(data))
    except (BrokenPipeError, ConnectionAbortedError, ConnectionResetError):
        return False
    except TimeoutError:
        raise _TimedOutError("the login did not end within its time-out") from None
    finally:
        handshake.close()
        connection.settimeout(own_timeout)
    return handshake.granted
