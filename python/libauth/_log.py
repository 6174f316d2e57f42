"""The middlewares' line in the log."""

import logging

from libauth import Request, Verdict

_LOGGER = logging.getLogger("libauth")


def log_refusal(request: Request, address: object, verdict: Verdict) -> None:
    """A request's repr is escaped and has no query, which could hold a password."""
    detail = f" ({verdict.detail})" if verdict.detail else ""
    _LOGGER.info("refused %r from %r: %s%s", request, address, verdict.reason, detail)
