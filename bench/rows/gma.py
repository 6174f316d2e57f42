"""One GMA response of 4095 rounds, from each language, and the server's check of one."""

from base64 import b64encode
from collections.abc import Iterator
from functools import partial
from hashlib import sha256
from pathlib import Path

from bench import gma_by_hand
from bench.calls import timed
from bench.comparison import Comparison
from bench.gma_by_hand import SECRET
from bench.process import PROGRAMS, SOURCES
from bench.worker import worker
from libauth import gma

CHALLENGE = gma_by_hand.challenge(4095)
RESPONSE = gma_by_hand.response(CHALLENGE)


def comparisons(scratch: Path) -> Iterator[Comparison]:
    row = partial(Comparison, expected=RESPONSE, runs=300)
    with worker(PROGRAMS / "gma", CHALLENGE, SECRET) as c:
        yield row("GMA response from C", c("ours"), "OpenSSL loop", c("openssl"), target=0.9)
        yield row(
            work="GMA response from C",
            ours=c("ours"),
            peer_name="SHA-256 of 4096 blocks",
            peer=c("limit"),
            peer_expected=b64encode(sha256(bytes(4096 * 64 - 9)).digest()).decode(),
            target=1.45,
        )
        yield row(
            work="GMA server's check of both secrets",
            ours=c("server"),
            peer_name="one response",
            peer=c("ours"),
            expected="GM",
            peer_expected=RESPONSE,
            target=1.4,
        )
    yield row(
        work="GMA response from Python",
        ours=timed(lambda: gma.response(CHALLENGE, SECRET)),
        peer_name="hashlib loop",
        peer=timed(lambda: gma_by_hand.response(CHALLENGE)),
        target=1 / 5,
    )
    with worker("perl", SOURCES / "perl/gma.pl", CHALLENGE, SECRET) as perl:
        yield row(
            "GMA response from Perl", perl("ours"), "Digest::SHA loop", perl("peer"), target=1 / 8
        )
    with worker("tclsh", SOURCES / "tcl/gma.tcl", CHALLENGE, SECRET) as tcl:
        yield row(
            "GMA response from Tcl", tcl("ours"), "tcllib loop", tcl("peer"), target=1e-3, runs=15
        )
