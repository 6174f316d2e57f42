"""The three guards behind gunicorn and uvicorn, and sessions across their processes."""

from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from itertools import cycle
from urllib.parse import urlsplit

import pytest
import requests
from demo.accounts import PASSWORD, USER, write_accounts
from demo.form_client import Browser, LoginPage
from demo.programs import PATIENCE_SECONDS
from digest_by_hand import authorization, nonce_in
from servers.python import python_server
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

GREETING = f"Hello, {USER}\n".encode()
FORM = {"Content-Type": "application/x-www-form-urlencoded"}
WORKERS = 4


def send(url, method="GET", **options):
    with requests.Session() as session:
        session.trust_env = False
        return session.request(
            method, url, timeout=PATIENCE_SECONDS, allow_redirects=False, **options
        )


def new_nonce(url):
    return nonce_in(send(f"{url}/digest").headers["WWW-Authenticate"])


def digest(nonce, count=1, **request):
    return {"Authorization": authorization(nonce, count, **{"target": "/digest", **request})}


def filled_form(url):
    return LoginPage(send(url).content).filled_in(USER, PASSWORD)


def login_cookies(url):
    return send(url, "POST", data=filled_form(url)).cookies.get_dict()


@pytest.fixture(scope="module")
def serve(tmp_path_factory):
    """Gives the URL of a server that the module's tests share."""
    directory, urls = tmp_path_factory.mktemp("site"), {}
    variables = write_accounts(directory)
    with ExitStack() as stack:

        def start(*command):
            if command not in urls:
                server = python_server(command[0], directory, variables, *command[1:])
                urls[command] = stack.enter_context(server)
            return urls[command]

        yield start


@pytest.fixture(params=["gunicorn", "uvicorn"])
def url(request, serve):
    return serve(request.param)


@pytest.mark.parametrize(("password", "status"), [(PASSWORD, 200), ("wrong", 401)])
def test_digest_goes_by_the_password(url, password, status):
    reply = send(f"{url}/digest/a%2Fb%20c?d=%2F", auth=requests.auth.HTTPDigestAuth(USER, password))
    assert reply.status_code == status
    assert (
        (reply.content == GREETING) is ("Authentication-Info" in reply.headers) is (status == 200)
    )


@pytest.mark.parametrize("frame", [bytes, lambda body: iter([body])], ids=["length", "chunks"])
def test_auth_int_covers_the_body_that_the_application_gets(url, frame):
    body, nonce = bytes(range(256)) * 1000, new_nonce(url)

    def post(count, sent):
        headers = digest(nonce, count, method="POST", body=body)
        return send(f"{url}/digest", "POST", headers=headers, data=frame(sent))

    assert post(1, body).content == GREETING + body
    assert post(2, body + b"!").status_code == 401


@pytest.mark.parametrize("scheme", ["cgiex", "cgiscriptor"])
def test_form_login_goes_by_the_password(url, scheme):
    assert Browser().log_in(f"{url}/{scheme}", USER, PASSWORD) == USER
    assert Browser().log_in(f"{url}/{scheme}", USER, "wrong") is None


@pytest.mark.parametrize("scheme", ["cgiex", "cgiscriptor"])
@pytest.mark.parametrize("frame", [bytes, lambda body: iter([body])], ids=["length", "chunks"])
def test_form_of_any_size_reaches_the_application(url, scheme, frame):
    page = f"{url}/{scheme}"
    cookies = login_cookies(page)
    for body in (b"a=1", b"a=" + b"1" * 300_000):
        reply = send(page, "POST", headers=FORM, cookies=cookies, data=frame(body))
        assert reply.content == GREETING + body


def test_broken_store_lets_nobody_in(url):
    headers = digest(new_nonce(url), target="/broken")
    assert send(f"{url}/broken", headers=headers).status_code == 500


def test_digest_works_behind_a_proxy_that_strips_the_root(serve):
    url = serve("uvicorn", "--root-path=/app")
    headers = digest(new_nonce(url), target="/app/digest")
    assert send(f"{url}/digest", headers=headers).content == GREETING


def websocket(url, headers=None):
    return connect(url.replace("http", "ws", 1), additional_headers=headers, proxy=None)


def test_websocket_is_challenged_and_then_let_in(serve):
    url = serve("uvicorn") + "/digest"
    with pytest.raises(InvalidStatus, match="401") as refusal, websocket(url):
        pass
    nonce = nonce_in(refusal.value.response.headers.get_all("WWW-Authenticate")[0])
    with websocket(url, digest(nonce)) as connection:
        assert connection.recv(PATIENCE_SECONDS) == GREETING
        assert "rspauth" in connection.response.headers["Authentication-Info"]


@pytest.mark.parametrize("scheme", ["cgiex", "cgiscriptor"])
def test_websocket_needs_the_cookie_of_a_form_login(serve, scheme):
    url = f"{serve('uvicorn')}/{scheme}"
    with pytest.raises(InvalidStatus), websocket(url):
        pass
    cookie = "; ".join(map("=".join, login_cookies(url).items()))
    with websocket(url, {"Cookie": cookie}) as connection:
        assert connection.recv(PATIENCE_SECONDS) == GREETING


def hold(url):
    """Keeps one worker of gunicorn busy until the result is closed."""
    connection = HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE_SECONDS)
    connection.request("POST", "/hold", headers={"Content-Length": "1"})
    return connection.getresponse()


@contextmanager
def each_worker_in_turn(url):
    """Gives a function that leaves the next worker as the only free one."""
    held = [hold(url) for _ in range(WORKERS)]

    def turn():
        if len(held) < WORKERS:
            held.append(hold(url))
        held.pop(0).close()
        return url

    try:
        yield turn
    finally:
        for reply in held:
            reply.close()


def assert_sessions_are_shared(turn, places):
    """Each call of `turn` gives the URL of the next of so many places."""
    nonce, replies = new_nonce(turn()), []
    for count in range(1, places + 1):
        replies.append(send(f"{turn()}/digest", headers=digest(nonce, count)))
        for _ in range(places):
            assert send(f"{turn()}/digest", headers=digest(nonce, count)).status_code == 401
    assert {reply.content for reply in replies} == {GREETING}
    assert len({reply.headers["Worker"] for reply in replies}) == places
    assert len({reply.headers["Session"] for reply in replies}) == 1

    form = filled_form(f"{turn()}/cgiscriptor")
    cookies = send(f"{turn()}/cgiscriptor", "POST", data=form).cookies.get_dict()
    for _ in range(places):
        assert not send(f"{turn()}/cgiscriptor", "POST", data=form).cookies.get_dict()
    for _ in range(places):
        assert send(f"{turn()}/cgiscriptor", cookies=cookies).content == GREETING


@pytest.mark.parametrize("flags", [[], ["--preload"]], ids=["own guards", "preloaded"])
def test_workers_on_sqlite_share_sessions_and_refuse_replays(tmp_path, flags):
    variables = write_accounts(tmp_path)
    with (
        python_server("gunicorn", tmp_path, variables, f"--workers={WORKERS}", *flags) as url,
        each_worker_in_turn(url) as turn,
    ):
        assert_sessions_are_shared(turn, WORKERS)


def test_servers_on_one_redis_share_sessions_and_refuse_replays(tmp_path, redis):
    variables = {**write_accounts(tmp_path), "EXAMPLE_STORE": redis.url}
    with (
        python_server("gunicorn", tmp_path, variables) as first,
        python_server("gunicorn", tmp_path, variables) as second,
    ):
        assert_sessions_are_shared(cycle([first, second]).__next__, 2)
