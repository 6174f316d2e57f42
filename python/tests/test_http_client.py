"""The HTTP client, against answers worked out with hashlib."""

import hashlib
import subprocess
import sys
import threading
from pathlib import Path
from urllib.request import parse_http_list, parse_keqv_list
from wsgiref.simple_server import make_server

import pytest

import libauth
from libauth import http

URL = "http://example.org/a?b"
EXAMPLE = Path(__file__).parents[2] / "examples" / "python" / "http_client.py"


def challenge(qop="auth"):
    return f'Digest realm="Members", nonce="n", qop="{qop}"'


def md5(text):
    return hashlib.md5(text.encode()).hexdigest()


def fields(header):
    return parse_keqv_list(parse_http_list(header.removeprefix("Digest ")))


def proof(header, method, body=None):
    sent = fields(header)
    ha2 = md5(f"{method}:/a?b" + ("" if body is None else f":{md5(body)}"))
    return md5(f"{md5('ada:Members:mine')}:n:{sent['nc']}:{sent['cnonce']}:{sent['qop']}:{ha2}")


@pytest.mark.parametrize("values", [challenge(), [b"Negotiate", challenge()], {challenge()}])
def test_challenge_is_answered_once(values):
    client = http.Client("ada", "mine")
    assert client.challenge(values) is True
    header = client.authorization("GET", "/a?b")
    assert fields(header)["response"] == proof(header, "GET")
    assert client.challenge(values) is False


@pytest.mark.parametrize("values", [None, [None]])
def test_challenge_must_be_text(values):
    with pytest.raises(TypeError, match="not NoneType"):
        http.Client("ada", "mine").challenge(values)


def test_basic_is_answered_unless_forbidden():
    client = http.Client("Aladdin", "open sesame")
    client.challenge('Basic realm="WallyWorld"')
    assert client.authorization("GET", "/") == "Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ=="
    with pytest.raises(libauth.Error, match="Basic"):
        http.Client("ada", "mine", allow_basic=False).challenge('Basic realm="WallyWorld"')


@pytest.mark.parametrize("body", ["x=1", "x" * 100_000], ids=["small", "large"])
def test_bodies_are_signed_and_confirmed(body):
    client = http.Client("ada", "mine")
    client.challenge(challenge("auth-int"))
    header = client.authorization("POST", "/a?b", body)
    assert fields(header)["response"] == proof(header, "POST", body)
    info = f'rspauth="{proof(header, "", body * 2)}"'
    client.confirm(info, body * 2)
    with pytest.raises(libauth.ProtocolError, match="rspauth"):
        client.confirm(info)


def test_exchange_follows_a_challenge_to_the_reply():
    exchange = http.Client("ada", "mine").exchange("POST", URL, b"x=1")
    assert (exchange.header, exchange.needs_reply_body) == (None, False)
    assert exchange.reply(401, [("www-authenticate", challenge("auth-int"))]) is True
    name, header = exchange.header
    assert (name, fields(header)["response"]) == ("Authorization", proof(header, "POST", "x=1"))
    assert exchange.needs_reply_body
    info = {"Authentication-Info": f'rspauth="{proof(header, "", "done")}"'}
    assert exchange.reply(200, info, b"done") is False
    with pytest.raises(libauth.ProtocolError, match="rspauth"):
        exchange.reply(200, info, b"forged")


def test_none_is_a_stream_and_no_body_an_empty_one():
    client, headers = http.Client("ada", "mine"), {"WWW-Authenticate": challenge("auth-int")}
    stream, empty = client.exchange("PUT", URL, None), client.exchange("PUT", URL)
    with pytest.raises(libauth.ArgumentError, match="whole body"):
        stream.reply(401, headers)
    empty.reply(401, headers)
    assert fields(empty.header[1])["response"] == proof(empty.header[1], "PUT", "")


@pytest.mark.parametrize("status", [0, 99, 1000, 65536 + 401])
def test_status_has_three_digits(status):
    with pytest.raises(libauth.ArgumentError, match="status"):
        http.Client("ada", "mine").exchange("GET", URL).reply(status, [])


@pytest.fixture
def url(members):
    guard = members(realm="Café")

    def application(environ, start_response):
        verdict = guard.check(libauth.Request.from_environment(environ))
        start_response(verdict.status_line, verdict.headers)
        return [verdict.body]

    with make_server("127.0.0.1", 0, application) as server:
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield f"http://127.0.0.1:{server.server_port}/caf%C3%A9?a=b"
        server.shutdown()
        thread.join()


@pytest.mark.parametrize(
    ("password", "result"), [("mine", (0, "granted ada\n")), ("guess", (1, "denied: 401\n"))]
)
def test_example_logs_in_to_a_wsgi_server(url, password, result):
    command = [sys.executable, EXAMPLE, url, "ada", password]
    done = subprocess.run(command, capture_output=True, text=True, timeout=60)
    assert (done.returncode, done.stdout) == result


def test_odd_header_of_a_server_is_skipped():
    assert http.Client("ada", "mine").exchange("GET", URL).reply(200, [("X Foo", "1")]) is False
