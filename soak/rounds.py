"""The Python binding's rounds; see growth.py."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import libauth
from libauth import Handshake, Request, cgiex, cgiscriptor, gma, haver, http, passwd

USER, PASSWORD, HOST = "Ada", "opensesame", "chat.example.org"
FILE, ACCOUNTS = os.environ["EXAMPLE_USERS"], os.environ["EXAMPLE_ACCOUNTS"]
DIGEST = http.Guard(realm="Members", files=FILE, store=os.environ["EXAMPLE_STORE"])


def fails(kind: type[Exception], call: Callable[[], object]) -> None:
    try:
        call()
    except kind:
        return
    raise AssertionError(f"no {kind.__name__}")


def broken(user: str, *_: str) -> str:
    raise KeyError(user)


def converse(client: Handshake, server: Handshake) -> str | None:
    data = client.start() + client.feed(server.start())
    while not server.done:
        data = client.feed(server.feed(data))
    return server.user


def line_logins() -> None:
    def log_in(lookup: Callable[[str], str]) -> str | None:
        client = haver.Client(user=USER, password=PASSWORD, host=HOST)
        return converse(client, haver.Server(host=HOST, lookup=lookup))

    assert log_in(lambda user: haver.passcode(user, PASSWORD, HOST)) == USER
    fails(KeyError, lambda: log_in(broken))
    server = gma.Server(users={USER: PASSWORD}, rounds=64)
    assert converse(gma.Client(user=USER, secret=PASSWORD), server) == USER


def authenticators() -> None:
    server, client = gma.Authenticator(secret=PASSWORD), gma.Authenticator(secret=PASSWORD)
    response = client.accept_challenge(server.generate_challenge())
    assert client.current_challenge == server.current_challenge
    assert server.validate_response(response)
    fails(libauth.Error, lambda: client.accept_challenge("?"))


def digest_login() -> None:
    client, refusal = http.Client(USER, PASSWORD), DIGEST.check(Request("GET", "/"))
    client.challenge([value for name, value in refusal.headers if name == "WWW-Authenticate"])
    request = Request("GET", "/", {"Authorization": client.authorization("GET", "/")})
    verdict = DIGEST.check(request)
    assert verdict.user == USER
    assert DIGEST.check(request).reason == "replay"
    fails(libauth.Error, lambda: DIGEST.set_password(verdict, "Bob", "new"))
    assert DIGEST.logout(verdict)


def exchange_and_relogin() -> None:
    exchange = http.Client(USER, PASSWORD).exchange("GET", f"http://{HOST}/")
    variables = {"REQUEST_METHOD": "GET", "REQUEST_URI": "/"}
    verdict = DIGEST.check(Request.from_environment(variables))
    assert exchange.reply(verdict.status, verdict.headers)
    assert exchange.header
    variables["HTTP_AUTHORIZATION"] = exchange.header[1]
    verdict = DIGEST.check(Request.from_environment(variables))
    assert verdict.user == USER
    assert not exchange.reply(200, verdict.headers)
    assert DIGEST.relogin(verdict).status == 401


def tokens() -> None:
    token = cgiex.token(USER, PASSWORD, version=2)
    assert cgiex.verify_token(token, lambda _: PASSWORD) == USER
    assert cgiex.verify_token(token, lambda _: None) is None
    fails(KeyError, lambda: cgiex.verify_token(token, broken))


def form_logins() -> None:
    request = Request("GET", "/?" + cgiex.auth_string(USER, PASSWORD), {"Cookie": "a=b"})
    assert request.fields()
    assert cgiex.Guard(lookup=lambda *_: PASSWORD, store="memory:").check(request).user == USER
    fails(KeyError, lambda: cgiex.Guard(lookup=broken, store="memory:").check(request))
    page = cgiscriptor.Guard(passwords=ACCOUNTS, store="memory:").check(request)
    assert page.with_page("[% step %]").body == page.values["step"].encode()
    assert page.with_page("[% site %]", {"site": HOST}).body == HOST.encode()


def files_and_errors() -> None:
    assert passwd.File(FILE).users() == [USER]
    assert not cgiscriptor.Accounts(ACCOUNTS).verify(USER, "wrong")
    fails(libauth.Error, lambda: passwd.File(FILE + ".missing").has(USER))
    fails(libauth.Error, lambda: haver.passcode(USER, "x" * 2000, HOST))
    fails(libauth.Error, lambda: haver.Server(host=HOST, digests=["md5", "none"]))
    fails(TypeError, lambda: Request("GET", "/", [("A", "b"), ("C", 1)]))  # type: ignore[list-item]


def run(rounds: int) -> None:
    for _ in range(rounds):
        line_logins()
        authenticators()
        digest_login()
        exchange_and_relogin()
        tokens()
        form_logins()
        files_and_errors()


def main(rounds: int) -> None:
    run(rounds)
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(run, [rounds, rounds]))
    child = os.fork()
    run(rounds)
    if child:
        assert os.waitpid(child, 0)[1] == 0


if __name__ == "__main__":
    main(int(sys.argv[1]))
