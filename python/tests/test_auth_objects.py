"""The auth= objects, through requests and httpx, against a server on loopback."""

import asyncio
import io
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import httpx
import pytest
import requests

import libauth.httpx
import libauth.requests


class Handler(BaseHTTPRequestHandler):
    """Echoes the body to a user. `?status=302&to=URL` redirects, and so does a POST to /form."""

    def do_GET(self):
        site, body = self.server, self.read_body()
        verdict = site.guard.check(libauth.Request(self.command, self.path, self.headers, body))
        query = dict(parse_qsl(urlsplit(self.path).query))
        if (self.command, self.path) == ("POST", "/form"):
            query = {"status": 303, "to": self.path}
        status = int(query.get("status", 200)) if verdict else verdict.status
        site.log.append((self.path, status, self.headers))
        reply = body if verdict else verdict.body
        headers = site.guard.reply_headers(verdict, reply) if verdict else verdict.headers
        self.send_response(status)
        for header in site.edit(status, headers):
            self.send_header(*header)
        if "to" in query:
            self.send_header("Location", query["to"])
        self.send_header("Content-Length", len(reply))
        self.end_headers()
        self.wfile.write(reply)

    do_POST = do_GET

    def read_body(self):
        if "Transfer-Encoding" not in self.headers:
            return self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = b""
        while chunk := self.rfile.read(int(self.rfile.readline(), 16) + 2)[:-2]:
            body += chunk
        return body

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    request_queue_size = 64

    def __init__(self, guard):
        super().__init__(("127.0.0.1", 0), Handler)
        self.guard, self.log, self.url = guard, [], f"http://127.0.0.1:{self.server_port}"
        self.edit = lambda status, headers: headers

    def statuses(self):
        return [status for _, status, _ in self.log]


@pytest.fixture
def serve(members, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    sites = []

    def start(**options):
        sites.append(Site(members(**options)))
        threading.Thread(target=sites[-1].serve_forever, args=[0.01]).start()
        return sites[-1]

    yield start
    for site in sites:
        site.shutdown()
        site.server_close()


class Requests:
    Auth, Spent = libauth.requests.Auth, requests.exceptions.UnrewindableBodyError

    def send(self, url, auth, body=None, follow=True, **options):
        method = "POST" if body or "files" in options else "GET"
        return self.request(method, url, body, follow, auth=auth, timeout=30, **options)

    def request(self, method, url, body, follow, **options):
        return requests.request(method, url, data=body, allow_redirects=follow, **options)


class Httpx(Requests):
    Auth, Spent = libauth.httpx.Auth, httpx.StreamConsumed
    # Loading the certificates for each client would take most of the time.
    TLS = httpx.create_ssl_context()

    def request(self, method, url, body, follow, **options):
        with httpx.Client(verify=self.TLS, follow_redirects=follow) as client:
            return client.request(method, url, content=body, **options)


class AsyncHttpx(Httpx):
    def request(self, method, url, body, follow, **options):
        async def run():
            async with httpx.AsyncClient(verify=self.TLS, follow_redirects=follow) as client:
                return await client.request(method, url, content=body, **options)

        return asyncio.run(run())


@pytest.fixture(params=[Requests, Httpx, AsyncHttpx])
def library(request):
    return request.param()


@pytest.fixture
def auth(library):
    return library.Auth("ada", "mine")


synchronous = pytest.mark.parametrize("library", [Requests(), Httpx()], ids=["requests", "httpx"])


@pytest.mark.parametrize("options", [{}, {"type": "basic"}, {"qop": "auth-int"}])
def test_only_the_first_request_is_challenged(serve, library, auth, options):
    site = serve(**options)
    first = library.send(f"{site.url}/a b?é#c", auth, "é")
    assert (first.content.decode(), [each.status_code for each in first.history]) == ("é", [401])
    library.send(site.url, auth)
    assert site.statuses() == [401, 200, 200]


def test_wrong_password_is_tried_once(serve, library):
    site = serve()
    assert library.send(site.url, library.Auth("ada", "wrong")).status_code == 401
    assert site.statuses() == [401, 401]


def test_name_outside_ascii_logs_in(serve, library, htdigest):
    site = serve(files=htdigest)
    assert library.send(site.url, library.Auth("Łucja", "mine")).status_code == 200


def test_options_reach_the_client(serve, library):
    site = serve(type="basic")
    library.send(site.url, library.Auth("ada", "mine", allow_basic=False))
    assert site.statuses() == [401]


def test_strongest_of_several_lines_is_answered(serve, library, auth):
    site = serve(algorithms=["MD5", "SHA-256"])
    others = [("WWW-Authenticate", value) for value in ('Basic realm="a"', 'Bearer realm="open')]
    site.edit = lambda status, headers: others + headers
    assert library.send(site.url, auth).status_code == 200
    assert "algorithm=SHA-256" in site.log[-1][2]["Authorization"]


@pytest.mark.parametrize("query", ["", "?status=302&to=/b"])
def test_wrong_rspauth_is_an_error(serve, library, auth, query):
    site = serve()
    wrong = [("Authentication-Info", f'rspauth="{"0" * 32}"')]
    site.edit = lambda status, headers: wrong if len(site.log) == 2 else headers
    with pytest.raises(libauth.ProtocolError, match="rspauth"):
        library.send(f"{site.url}/{query}", auth)


def test_cookies_of_the_challenge_join_those_of_the_request(serve, library, auth):
    site = serve()
    cookies = [("Set-Cookie", "node=new"), ("Set-Cookie", "far=1; Path=/far")]
    site.edit = lambda status, headers: headers + cookies
    library.send(site.url, auth, headers={"Cookie": "own=1; node=old"})
    assert site.log[-1][2]["Cookie"] == "own=1; node=new"


@synchronous
def test_file_is_sent_again_from_where_it_stood(serve, library, auth):
    file = io.BytesIO(b"skip,send")
    file.seek(5)
    # httpx would announce the length of the whole file.
    assert library.send(serve().url, auth, file, headers={"Content-Length": "4"}).content == b"send"


def test_upload_is_sent_again(serve, library, auth):
    reply = library.send(serve().url, auth, files={"a": io.BytesIO(b"whole file")})
    assert b"\r\n\r\nwhole file\r\n" in reply.content


@synchronous
@pytest.mark.parametrize("stream", [iter, lambda parts: (part for part in parts)])
def test_spent_body_is_an_error_and_the_next_try_needs_no_challenge(serve, library, auth, stream):
    site = serve()
    with pytest.raises(library.Spent):
        library.send(site.url, auth, stream([b"a", b"b"]))
    assert library.send(site.url, auth, stream([b"a", b"b"])).content == b"ab"
    assert site.statuses() == [401, 200]


@pytest.mark.parametrize(("status", "echo"), [(303, b""), (307, b"body")])
@pytest.mark.parametrize("options", [{}, {"qop": "auth-int"}])
def test_redirect_gets_a_header_of_its_own(serve, library, auth, status, echo, options):
    site = serve(**options)
    for _ in range(2):
        reply = library.send(f"{site.url}/a?status={status}&to=/b", auth, b"body")
        assert (reply.status_code, reply.content) == (200, echo)
        assert 'uri="/b"' in site.log[-1][2]["Authorization"]
    assert site.statuses().count(401) == 1


def test_requests_signs_each_redirect_before_it_is_sent(serve):
    site = serve()
    url = f"{site.url}/a?status=302&to=/b%3Fstatus=302%26to=/c"
    reply = Requests().send(url, Requests.Auth("ada", "mine"))
    assert site.statuses() == [401, 302, 302, 200]
    assert 'uri="/a?' in reply.history[0].request.headers["Authorization"]


@pytest.mark.parametrize("library", [Httpx(), AsyncHttpx()], ids=["sync", "async"])
def test_httpx_auth_that_follows_redirects_signs_each_before_it_is_sent(serve, library):
    site, other = serve(), serve()
    auth = library.Auth("ada", "mine", follow_redirects=True)
    url = f"{site.url}/a?status=307&to=/b%3Fstatus=303%26to={other.url}/"
    assert library.send(url, auth, b"body", follow=False).status_code == 401
    assert site.statuses() == [401, 307, 303]
    assert [headers["Authorization"] for _, _, headers in other.log] == [None]


def test_post_that_redirects_to_its_own_uri_is_no_failure_for_a_throttle(serve, library):
    site, is_requests = serve(throttle=1), type(library) is Requests
    auth = library.Auth("ada", "mine", **{} if is_requests else {"follow_redirects": True})
    library.send(f"{site.url}/form", auth, b"body", follow=is_requests)
    assert site.statuses() == [401, 303, 200]


@pytest.mark.parametrize("kind", ["basic", "digest"])
def test_another_origin_gets_no_credentials(serve, library, auth, kind):
    site, other = serve(type=kind), serve(type=kind)
    for url in [f"{site.url}/?status=302&to={other.url}/"] * 2 + [other.url]:
        assert library.send(url, auth).status_code == 401
    assert [headers["Authorization"] for _, _, headers in other.log] == [None] * 3


def test_listed_origin_gets_credentials_after_a_redirect(serve, library):
    site, other = serve(), serve()
    auth = library.Auth("ada", "mine", origins=[site.url, other.url])
    assert library.send(f"{site.url}/?status=302&to={other.url}/", auth).status_code == 200


def test_redirect_that_is_not_followed_may_lead_anywhere(serve, library, auth):
    url = f"{serve().url}/?status=302&to=app://done"
    assert library.send(url, auth, follow=False).status_code == 302


def test_prepared_request_can_be_sent_twice(serve):
    site, auth = serve(), Requests.Auth("ada", "mine")
    prepared = requests.Request("GET", f"{site.url}/?status=302&to=/b", auth=auth).prepare()
    with requests.Session() as session:
        assert [session.send(prepared, timeout=30).status_code for _ in range(2)] == [200, 200]


def test_threads_share_one_object_without_a_replay(serve, library, auth):
    site = serve()
    library.send(site.url, auth)
    with ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda number: library.send(f"{site.url}/{number}", auth), range(40)))
    assert site.statuses() == [401] + [200] * 41
