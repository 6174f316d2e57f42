"""The example CGI scripts under Apache httpd, as an unprivileged user with the default store."""

import re
import stat
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from demo.accounts import PASSWORD, USER, write_accounts
from demo.form_client import Browser, LoginPage
from demo.web_login import curl, curl_log_in, log_in
from digest_by_hand import authorization, nonce_in
from servers.apache import apache
from servers.staging import stage_examples
from servers.unprivileged import default_store, unprivileged_user

# Every byte, and more than a pipe holds.
BINARY = bytes(range(256)) * 1024
FORM = b"note=caf%C3%A9+%26+more&lines=1%0D%0A2"
FORM_TYPE = "application/x-www-form-urlencoded"

form_scripts = pytest.mark.parametrize("script", ["cgiex_cgi", "cgiscriptor_cgi"])


@pytest.fixture(scope="module")
def web_user():
    with unprivileged_user() as user:
        yield user


@pytest.fixture(scope="module")
def site(web_user):
    home = web_user.home
    variables = stage_examples(home) | write_accounts(home)
    if web_user.may_use_default_store:
        del variables["EXAMPLE_STORE"]
    directives = [
        *(f"SetEnv {name} {value}" for name, value in variables.items()),
        f"ScriptAlias /cgi-bin/ {home}/cgi-bin/",
        f"ScriptAlias /without-pass-auth/ {home}/cgi-bin/",
        "<Location /cgi-bin/>\nCGIPassAuth On\n</Location>",
    ]
    with apache(web_user, ["alias", "cgi", "env"], "\n".join(directives)) as url:
        yield url


@pytest.fixture(autouse=True)
def scripts_complain_of_nothing(site, web_user):
    with (web_user.home / "apache.log").open(errors="replace") as log:
        log.read()
        yield
        # Apache notes a broken pipe when a refusal leaves a long body unread.
        assert [line for line in log if "[cgi:" in line and "Broken pipe" not in line] == []


def send(url, headers=(), body=None):
    """The status, headers and body of the reply."""
    parts = urlsplit(url)
    with closing(HTTPConnection(parts.netloc, timeout=60)) as connection:
        connection.request("GET" if body is None else "POST", parts.path, body, dict(headers))
        reply = connection.getresponse()
        return reply.status, reply.headers, reply.read()


def prompt(url):
    return nonce_in(send(url)[1]["WWW-Authenticate"])


def test_curl_logs_in_with_the_right_password_only(site, language):
    url = f"{site}/cgi-bin/{language}/digest_cgi/a%20b?c=d%2Fe"
    assert curl_log_in(url, USER, PASSWORD) == USER
    assert curl_log_in(url, USER, PASSWORD.upper()) is None


def test_each_client_logs_in_to_each_script(site, language, other_language):
    assert log_in(language, f"{site}/cgi-bin/{other_language}/digest_cgi", USER, PASSWORD) == USER


@pytest.mark.parametrize("qop", ["auth", "auth-int"])
@pytest.mark.parametrize(
    ("media_type", "body"), [("image/png", BINARY), (FORM_TYPE, FORM)], ids=["binary", "form"]
)
def test_script_behind_digest_has_its_user_and_body(site, language, qop, media_type, body):
    path = f"/cgi-bin/{language}/digest_cgi"
    value = authorization(prompt(site + path), 1, "POST", path, body if qop == "auth-int" else None)
    status, _, page = send(site + path, {"Authorization": value, "Content-Type": media_type}, body)
    assert (status, page) == (200, b"Hello, Ada\n" + body)


def test_long_body_without_credentials_gets_the_prompt(site, language):
    assert send(f"{site}/cgi-bin/{language}/digest_cgi", body=BINARY)[0] == 401


def test_body_that_was_not_signed_is_refused(site, language):
    path = f"/cgi-bin/{language}/digest_cgi"
    headers = {"Authorization": authorization(prompt(site + path), 1, "POST", path, b"pay=1")}
    assert send(site + path, headers, b"pay=9")[0] == 401
    assert send(site + path, headers, b"pay=1")[0] == 200


def test_request_to_a_script_cannot_be_replayed(site, language):
    path = f"/cgi-bin/{language}/digest_cgi"
    headers = {"Authorization": authorization(prompt(site + path), target=path)}
    assert [send(site + path, headers)[0] for _ in range(2)] == [200, 401]


def test_prompt_is_endless_without_cgipassauth(site, language):
    said = curl(f"{site}/without-pass-auth/{language}/digest_cgi", USER, PASSWORD, "--verbose")
    assert b"> Authorization: Digest " in said.stderr
    assert re.findall(rb"< HTTP/1.1 (\d+)", said.stderr) == [b"401", b"401"]


@form_scripts
def test_form_refuses_a_wrong_password(site, language, script):
    browser, url = Browser(), f"{site}/cgi-bin/{language}/{script}"
    assert browser.log_in(url, USER, PASSWORD.upper()) is None
    assert LoginPage(browser.fetch(url)).settings


@form_scripts
@pytest.mark.parametrize("body", [FORM, b"text=" + b"x" * len(BINARY)], ids=["short", "long"])
def test_script_behind_a_form_has_its_user_and_body(site, language, script, body):
    browser, url = Browser(), f"{site}/cgi-bin/{language}/{script}"
    assert browser.log_in(url, USER, PASSWORD) == USER
    assert browser.fetch(url, body) == b"Hello, Ada\n" + body


@pytest.mark.parametrize(
    ("script", "logout"), [("cgiex_cgi", "logout=1"), ("cgiscriptor_cgi", "LOGOUT")]
)
def test_form_login_in_c_holds_in_each_language_until_logout(site, language, script, logout):
    browser, url = Browser(), f"{site}/cgi-bin/{language}/{script}"
    assert browser.log_in(f"{site}/cgi-bin/c/{script}", USER, PASSWORD) == USER
    assert browser.fetch(url) == b"Hello, Ada\n"
    browser.fetch(f"{url}?{logout}")
    assert LoginPage(browser.fetch(url)).settings


def test_store_is_private_to_the_servers_user(site, web_user):
    assert curl_log_in(f"{site}/cgi-bin/c/digest_cgi", USER, PASSWORD) == USER
    directory = default_store(web_user.uid) if web_user.may_use_default_store else web_user.home
    found = [path.stat() for path in (directory, directory / "store.db")]
    assert [stat.S_IMODE(each.st_mode) for each in found] == [0o700, 0o600]
    assert {each.st_uid for each in found} == {web_user.uid} != {0}
