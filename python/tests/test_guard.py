"""Verdicts, the HTTP guard's calls and its lookup."""

import asyncio
import base64
import gc

import pytest

import libauth
from libauth import Request


def test_refusal_is_false_and_holds_the_reply(members):
    verdict = members().check(Request("GET", "/"))
    assert (bool(verdict), verdict.granted, verdict.user) == (False, False, None)
    assert (verdict.status, verdict.status_line) == (401, "401 Unauthorized")
    assert (verdict.reason, verdict.detail) == ("no credentials", None)
    assert (verdict.session_id, verdict.values, verdict.environment) == (None, {}, {})
    assert ("Cache-Control", "no-store") in verdict.headers
    lines = "".join(f"{name}: {value}\r\n" for name, value in verdict.headers)
    assert verdict.cgi_reply == f"Status: 401 Unauthorized\r\n{lines}\r\n".encode() + verdict.body


def test_grant_is_true_and_names_the_user(members, visit):
    guard = members()
    browser = visit(guard)
    first, second = guard.check(browser.request()), guard.check(browser.request())
    assert (bool(first), first.granted, first.status, first.reason) == (True, True, 200, None)
    assert first.environment == {"REMOTE_USER": "ada", "AUTH_TYPE": "Digest"}
    assert (first.user, first.login, first.reauthenticated) == ("ada", True, False)
    assert (second.login, second.reauthenticated) == (False, None)
    assert first.session_id == second.session_id is not None
    assert browser.proof(1, "", "/") in dict(first.headers)["Authentication-Info"]


def test_wrong_password_is_explained_for_the_log(members, visit):
    guard = members()
    verdict = guard.check(visit(guard, "ada", "guess").request())
    assert (verdict.reason, verdict.detail) == ("wrong password", 'user "ada"')


def test_guest_is_true_without_a_user(members):
    verdict = members(optional=True).check(Request("GET", "/"))
    assert (bool(verdict), verdict.user) == (True, None)


@pytest.mark.parametrize("name", [lambda verdict: verdict, lambda verdict: verdict.session_id])
def test_session_is_named_by_verdict_or_id(members, visit, name):
    guard = members()
    browser = visit(guard)
    session = name(guard.check(browser.request()))
    assert len(bytes.fromhex(guard.session_secret(session))) == 32
    assert (guard.logout(session), guard.logout(session)) == (True, False)
    assert guard.session_secret(session) is None
    assert guard.check(browser.request()).reason == "logged out"


def test_basic_has_no_session_to_end(members):
    guard = members(type="basic")
    header = b"Basic " + base64.b64encode(b"ada:mine")
    verdict = guard.check(Request("GET", "/", {"Authorization": header}))
    assert verdict.user == "ada"
    with pytest.raises(libauth.ArgumentError, match="only Digest"):
        guard.logout(verdict)
    with pytest.raises(TypeError, match="a Verdict or an id"):
        guard.logout(verdict.session_id)


def test_relogin_prompts_and_keeps_the_session(members, visit, answer):
    guard = members()
    first = guard.check(visit(guard).request())
    prompt = guard.relogin(first)
    assert (prompt.status, prompt.reason) == (401, "relogin")
    again = guard.check(answer(prompt.headers).request())
    assert (again.reauthenticated, again.session_id) == (True, first.session_id)


@pytest.mark.parametrize("body", [b"\0\xff", b"\xfe" * 100_000], ids=["small", "large"])
def test_auth_int_covers_both_bodies(members, visit, body):
    guard = members(qop="auth-int")
    browser = visit(guard)
    header = browser.authorization("POST", "/", body)
    request = Request("POST", "/", {"Authorization": header, "Content-Length": str(len(body))})
    assert (guard.body_wanted(request), guard.body_wanted(Request("POST", "/"))) == (len(body), 0)
    assert not guard.check(request)
    request.set_body(bytearray(body))
    headers = dict(guard.reply_headers(guard.check(request), body * 2))
    assert browser.proof(1, "", "/", body * 2) in headers["Authentication-Info"]


def test_user_manages_her_own_password_alone(members, visit, htdigest):
    guard = members(files=htdigest, cost=4)
    verdict = guard.check(visit(guard).request())
    assert guard.list_users() == ["ada", "Łucja"]
    with pytest.raises(libauth.ForbiddenError):
        guard.set_password(verdict, "Łucja", "new")
    guard.set_password(verdict, "ada", "new")
    assert guard.check(visit(guard, "ada", "new").request())
    assert guard.del_password(verdict, "ada") is True
    assert (guard.has_password("ada"), guard.has_password("Łucja")) == (False, True)


def test_failed_store_is_an_error(members, htdigest):
    with pytest.raises(libauth.StoreError):
        members(store=f"sqlite:{htdigest}/store").check(Request("GET", "/"))


@pytest.mark.parametrize(("name", "user"), [("Łucja", "Łucja"), ("bram", None)])
def test_lookup_gets_the_name_as_text(members, visit, name, user):
    guard = members(lookup={"Łucja": "mine"}.get)
    assert guard.check(visit(guard, name).request()).user == user


@pytest.mark.parametrize("error", [KeyError("ada"), SystemExit(3), KeyboardInterrupt()])
def test_exception_of_a_lookup_arrives_unchanged(members, visit, error):
    def lookup(_name):
        raise error

    guard = members(lookup=lookup)
    with pytest.raises(type(error)) as caught:
        guard.check(visit(guard).request())
    assert caught.value is error


def test_record_that_is_not_text_is_an_error(members, visit):
    guard = members(lookup=lambda _name: True)
    with pytest.raises(TypeError, match="a lookup's result must be str or bytes"):
        guard.check(visit(guard, "ada", "1").request())


def test_lookup_may_use_and_drop_its_guard_and_request(members, visit):
    def lookup(_name):
        request.set_body(b"too late")
        assert guards.pop().check(Request("GET", "/")).status == 401
        gc.collect()
        return "mine"

    guards = [members(lookup=lookup, qop="auth-int")]
    request = Request("GET", "/", {"Authorization": visit(guards[0]).authorization(body=b"")})
    assert guards[0].check(request).user == "ada"


def test_guard_is_collected_when_its_lookup_refers_to_it(members):
    class Site:
        def __init__(self):
            self.guard = members(lookup=self.find)

        def find(self, _name):
            return None

    Site()
    gc.collect()
    assert not any(type(thing) is Site for thing in gc.get_objects())


def test_steps_let_an_adapter_await_the_lookup(members, visit):
    async def lookup(name):
        return {"ada": "mine"}[name]

    guard = members(lookup=lookup)
    request = visit(guard).request()
    pending = guard._begin(request)
    assert (pending._pending, pending.granted) == (True, False)
    verdict = guard._resume(request, pending, asyncio.run(guard._ask(pending)))
    assert (verdict._pending, verdict.user) == (False, "ada")
    with pytest.raises(libauth.StateError, match="no question"):
        guard._ask(verdict)
