"""Whether the time of a refusal tells an unknown user from a wrong password, from Python."""

import time
from base64 import b64encode
from collections.abc import Callable, Iterator
from functools import partial
from hashlib import md5, sha1
from pathlib import Path
from urllib.parse import urlencode

from bench.comparison import Comparison, Sample
from bench.password_files import PASSWORD, hashed, name
from libauth import Guard, Handshake, Request, cgiex, cgiscriptor, gma, haver, http, passwd

USERS = [name(number) for number in range(20)]
KNOWN, UNKNOWN = USERS[7], name(99)
REALM, HOST, WRONG = "Members", "chat.example.org", "openbarley"
TOLERANCE = 1.1
TRIES = 20

Refusal = Callable[[], object]
"""The one call in which the server decides. Only this is timed."""
Attempt = Callable[[str], Refusal]
"""Does all that comes before it, for a user."""


def comparison(work: str, attempt: Attempt, wrong: object, unknown: object) -> Comparison:
    def side(user: str) -> Sample:
        refusals = [attempt(user) for _ in range(TRIES)]
        start = time.process_time()
        results = {refusal() for refusal in refusals}
        return Sample(results, (time.process_time() - start) / TRIES)

    return Comparison(
        work=f"Unknown user, {work}",
        ours=partial(side, UNKNOWN),
        peer_name="wrong password",
        peer=partial(side, KNOWN),
        expected={unknown},
        peer_expected={wrong},
        target=TOLERANCE,
        floor=1 / TOLERANCE,
        runs=50,
    )


def of_guard(work: str, guard: Guard, request: Callable[[Guard, str], Request]) -> Comparison:
    guard.check(request(guard, KNOWN))  # A lookup's decoy is learnt from a known user.

    def attempt(user: str) -> Refusal:
        prepared = request(guard, user)
        return lambda: guard.check(prepared).reason

    return comparison(work, attempt, "wrong password", "unknown user")


def of_script(
    work: str, new_guard: Callable[[], Guard], request: Callable[[Guard, str], Request]
) -> Comparison:
    """Each request meets a new guard, as in a CGI script. One earlier script has met a user."""
    first = new_guard()
    first.check(request(first, KNOWN))

    def attempt(user: str) -> Refusal:
        prepared = request(first, user)
        return lambda: new_guard().check(prepared).reason

    return comparison(f"{work}, new guard", attempt, "wrong password", "unknown user")


def of_login(
    work: str, new_server: Callable[[], Handshake], new_client: Callable[..., Handshake], turns: int
) -> Comparison:
    """The server's every turn is timed, on the lines that a client sent to an earlier one."""

    def attempt(user: str) -> Refusal:
        earlier, client = new_server(), new_client(user=user)
        sent = [client.start() + client.feed(earlier.start())]
        while len(sent) < turns:
            sent.append(client.feed(earlier.feed(sent[-1])))
        server, lines = new_server(), b"".join(sent)
        server.start()
        return lambda: (bool(server.feed(lines)), server.done, server.granted)

    return comparison(work, attempt, (True, True, False), (True, True, False))


def of_verify(work: str, verify: Callable[[str, str], bool]) -> Comparison:
    return comparison(work, lambda user: partial(verify, user, WRONG), False, False)


def basic(_: Guard, user: str) -> Request:
    return Request("GET", "/", {"Authorization": b"Basic " + b64encode(f"{user}:{WRONG}".encode())})


def digest(guard: Guard, user: str) -> Request:
    client, headers = http.Client(user, WRONG), guard.check(Request("GET", "/")).headers
    client.challenge([value for header, value in headers if header == "WWW-Authenticate"])
    return Request("GET", "/", {"Authorization": client.authorization("GET", "/")})


def form(**fields: str) -> Request:
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    return Request("POST", "/", headers, urlencode(fields))


def cgiex_password(_: Guard, user: str) -> Request:
    return form(ce_user=user, ce_pass=WRONG)


def cgiex_token(_: Guard, user: str) -> Request:
    return form(ce_user=user, ce_pass=cgiex.token(user, WRONG))


def cgiex_token_2(_: Guard, user: str) -> Request:
    return form(cea_user=cgiex.token(user, WRONG, version=2))


def lookup(records: dict[str, str]) -> Callable[..., str | None]:
    return lambda user, *_host: records.get(user)


def ticket(guard: Guard, user: str) -> Request:
    page = guard.check(Request("GET", "/")).values
    return form(LOGIN=page["login_ticket"], USERNAME=user, RESPONSE="0" * 40)


def written(path: Path, records: dict[str, str], start: str = "") -> Path:
    path.write_text(start + "".join(f"{user}:{record}\n" for user, record in records.items()))
    return path


def line_logins(scratch: Path) -> Iterator[Comparison]:
    passcodes = {user: haver.passcode(user, PASSWORD, HOST) for user in USERS}
    new = partial(haver.Server, host=HOST, attempts=1)
    client = partial(haver.Client, password=WRONG, host=HOST)
    yield of_login("Haver, table", partial(new, users=passcodes), client, turns=4)
    yield of_login("Haver, lookup", partial(new, lookup=passcodes.get), client, turns=4)
    secrets = dict.fromkeys(USERS, PASSWORD)
    file = written(scratch / "gma", secrets, start="players\nmaster\n")
    for source, server in [
        ("table", partial(gma.Server, users=secrets, rounds=64)),
        ("lookup", partial(gma.Server, lookup=secrets.get, rounds=64)),
        ("file with shared secrets", partial(gma.Server, file=file, rounds=64)),
    ]:
        yield of_login(f"GMA, {source}", server, partial(gma.Client, secret=WRONG), turns=1)


def http_logins(scratch: Path) -> Iterator[Comparison]:
    hashes, plain = dict.fromkeys(USERS, hashed("-m")), dict.fromkeys(USERS, PASSWORD)
    ha1s = {user: md5(f"{user}:{REALM}:{PASSWORD}".encode()).hexdigest() for user in USERS}
    htpasswd = written(scratch / "htpasswd", hashes)
    htdigest = written(scratch / "htdigest", {user: f"{REALM}:{ha1s[user]}" for user in USERS})
    for kind, path in [("htpasswd", htpasswd), ("htdigest", htdigest)]:
        yield of_verify(f"open {kind} file", partial(passwd.File(path).verify, realm=REALM))
    yield of_verify("unopened htpasswd file", lambda *login: passwd.File(htpasswd).verify(*login))

    new = partial(http.Guard, realm=REALM, store=f"sqlite:{scratch / 'store.db'}")
    for source, guard in [
        ("table of hashes", new(type="basic", users=hashes)),
        ("table of HA1s", new(type="basic", users=ha1s)),
        ("table of passwords", new(type="basic", users=plain)),
        ("htpasswd file", new(type="basic", files=htpasswd)),
        ("htdigest file", new(type="basic", files=htdigest)),
        ("htdigest file, shared cache", new(type="basic", files=htdigest, share_cache=True)),
        ("lookup of passwords", new(type="basic", realm="Plain", lookup=plain.get)),
        ("lookup of HA1s", new(type="basic", realm="HA1", lookup=ha1s.get)),
        ("lookup of hashes", new(type="basic", lookup=hashes.get)),
    ]:
        yield of_guard(f"Basic, {source}", guard, basic)
    yield of_script(
        "Basic, lookup of hashes", partial(new, type="basic", realm="CGI", lookup=hashes.get), basic
    )
    yield of_guard("Digest, table of HA1s", new(users=ha1s), digest)
    yield of_guard("Digest, table of passwords", new(users=plain), digest)
    yield of_guard("Digest, htdigest file", new(files=htdigest), digest)
    yield of_guard("Digest, htdigest file, userhash", new(files=htdigest, userhash=True), digest)
    yield of_guard("Digest, lookup of HA1s", new(lookup=ha1s.get), digest)


def form_logins(scratch: Path) -> Iterator[Comparison]:
    sha1s = dict.fromkeys(USERS, f"sha1({sha1(PASSWORD.encode()).hexdigest()})")
    new = partial(cgiex.Guard, store="memory:")
    hashes, plain = dict.fromkeys(USERS, hashed("-m")), dict.fromkeys(USERS, PASSWORD)
    yield of_guard("CGI::Ex token, table of passwords", new(users=plain), cgiex_token)
    yield of_guard("CGI::Ex token, lookup of passwords", new(lookup=lookup(plain)), cgiex_token)
    yield of_guard(
        "CGI::Ex 2.x token, table of passwords", new(users=plain, version=2), cgiex_token_2
    )
    yield of_guard("CGI::Ex token, table of SHA-1", new(users=sha1s), cgiex_token)
    yield of_guard("CGI::Ex password, table of SHA-1", new(users=sha1s), cgiex_password)
    file = written(scratch / "cgiex", hashes)
    yield of_guard("CGI::Ex password, htpasswd file", new(files=file), cgiex_password)
    script = partial(new, lookup=lookup(hashes), store=f"sqlite:{scratch / 'cgiex.db'}")
    yield of_script("CGI::Ex password, lookup of hashes", script, cgiex_password)
    yield comparison(
        "CGI::Ex `verify_token`, lookup of passwords",
        lambda user: partial(cgiex.verify_token, cgiex.token(user, WRONG, version=2), plain.get),
        None,
        None,
    )

    directory, salt = scratch / "accounts", "5a17" * 10
    accounts = cgiscriptor.Accounts(directory, salt=salt)
    for user in USERS:
        accounts.add(user, password=PASSWORD, allowed_paths="^/")
    yield of_verify("CGIscriptor accounts", accounts.verify)
    guard = cgiscriptor.Guard(passwords=directory, salt=salt, store="memory:")
    yield of_guard("CGIscriptor login", guard, ticket)


def comparisons(scratch: Path) -> Iterator[Comparison]:
    for group in (line_logins, http_logins, form_logins):
        yield from group(scratch)
