"""Both sides of Digest from Python."""

import hmac
import time
from collections.abc import Callable, Iterator
from hashlib import md5
from pathlib import Path

from requests.auth import HTTPDigestAuth
from requests.utils import parse_dict_header
from werkzeug.datastructures import Authorization

from bench.comparison import Comparison, Sample
from libauth import Request, http

USER, REALM, PASSWORD, TARGET = "ada", "Members", "opensesame", "/members/index.html"
HA1 = md5(f"{USER}:{REALM}:{PASSWORD}".encode()).hexdigest()
USERS = {USER: HA1}
REQUESTS = 1000

Sign = Callable[[], str | None]
Check = Callable[[str], bool]


def check_by_werkzeug(header: str) -> bool:
    """It checks neither the nonce nor the count, and makes no rspauth."""
    sent = Authorization.from_header(header)
    if sent is None:
        return False
    given = sent.parameters
    ha2 = md5(f"GET:{given['uri']}".encode()).hexdigest()
    ha1 = USERS[given["username"]]
    text = f"{ha1}:{given['nonce']}:{given['nc']}:{given['cnonce']}:{given['qop']}:{ha2}"
    return hmac.compare_digest(md5(text.encode()).hexdigest(), given["response"])


def challenge(guard: http.Guard) -> str:
    return dict(guard.check(Request("GET", TARGET)).headers)["WWW-Authenticate"]


def sign_by_libauth(guard: http.Guard) -> Sign:
    client = http.Client(USER, PASSWORD)
    client.challenge([challenge(guard)])
    return lambda: client.authorization("GET", TARGET)


def sign_by_requests(guard: http.Guard) -> Sign:
    auth = HTTPDigestAuth(USER, PASSWORD)
    auth.init_per_thread_state()
    auth._thread_local.chal = parse_dict_header(challenge(guard).removeprefix("Digest "))
    return lambda: auth.build_digest_header("GET", TARGET)


def exchange(sign: Sign, check: Check) -> tuple[Sample, Sample]:
    """The costs of making a header and of checking it. The result is how many were accepted."""
    start = time.process_time()
    headers = [sign() or "" for _ in range(REQUESTS)]
    signed = time.process_time()
    accepted = sum(map(check, headers))
    checked = time.process_time()
    return (
        Sample(accepted, (signed - start) / REQUESTS),
        Sample(accepted, (checked - signed) / REQUESTS),
    )


def comparisons(scratch: Path) -> Iterator[Comparison]:
    guard = http.Guard(realm=REALM, users=USERS, store="memory:")
    ours, requests = sign_by_libauth(guard), sign_by_requests(guard)

    def check(header: str) -> bool:
        return guard.check(Request("GET", TARGET, [("Authorization", header)])).granted

    yield Comparison(
        work="Digest check from Python, memory store",
        ours=lambda: exchange(requests, check)[1],
        peer_name="werkzeug and hashlib",
        peer=lambda: exchange(requests, check_by_werkzeug)[1],
        expected=REQUESTS,
        target=1 / 4,
        runs=50,
    )
    yield Comparison(
        work="Digest header from Python",
        ours=lambda: exchange(ours, check_by_werkzeug)[0],
        peer_name="requests",
        peer=lambda: exchange(requests, check_by_werkzeug)[0],
        expected=REQUESTS,
        target=1 / 3,
        runs=50,
    )
