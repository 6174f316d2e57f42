"""Sessions and counts that hold across processes, on SQLite and on Redis."""

import multiprocessing
import subprocess
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import pytest
from demo.accounts import PASSWORD, USER, write_accounts
from demo.form_client import LoginPage
from demo.programs import LANGUAGES, PATIENCE_SECONDS, example
from digest_by_hand import TARGET, authorization
from guarded import Site

from libauth import Request, cgiscriptor

PROCESSES = 16
FORK = multiprocessing.get_context("fork")
# Another process reads it: closing a database drops all of a process's locks on that file.
DUMP_SQLITE = """
import sqlite3, sys
print(*sqlite3.connect(f"file:{sys.argv[1]}?mode=ro", uri=True).iterdump(), sep="\\n")
"""


@pytest.fixture(params=["sqlite", "redis"])
def store(request, tmp_path):
    if request.param == "redis":
        return request.getfixturevalue("redis").url
    return f"sqlite:{tmp_path}/store.db"


@pytest.fixture
def contents(request, store, tool):
    """Reads everything in the store, without libauth."""
    if store.startswith("sqlite:"):
        return lambda: tool(sys.executable, "-c", DUMP_SQLITE, store.removeprefix("sqlite:"))
    redis = request.getfixturevalue("redis")
    return lambda: {key: redis.ask("DUMP", key) for key in redis.ask("KEYS", "*").split()}


def at_once(work):
    """The results of `work` in 16 processes. It gets a function that waits for all the others."""
    barrier, results = FORK.Barrier(PROCESSES, timeout=PATIENCE_SECONDS), FORK.Queue()

    def report():
        try:
            results.put(work(barrier.wait))
        except Exception as error:
            results.put(error)
            barrier.abort()

    children = [FORK.Process(target=report) for _ in range(PROCESSES)]
    for child in children:
        child.start()
    try:
        found = [results.get(timeout=PATIENCE_SECONDS) for _ in children]
    finally:
        for child in children:
            child.kill()
            child.join()
    assert [result for result in found if isinstance(result, Exception)] == []
    return found


@pytest.mark.parametrize("inherited", [False, True], ids=["own guards", "a forked guard"])
def test_request_replayed_by_16_processes_at_once_is_accepted_once(store, inherited):
    site = Site(store)
    # Count 1 races to begin a session, and count 2 to change one.
    requests = [(nonce, count) for nonce in [site.prompt() for _ in range(10)] for count in (1, 2)]

    def replay(wait_for_all):
        own, outcomes = site if inherited else Site(store), []
        for request in requests:
            wait_for_all()
            verdict = own.send(*request)
            outcomes.append(verdict.user or verdict.reason)
        return outcomes

    tallies = [Counter(outcomes) for outcomes in zip(*at_once(replay), strict=True)]
    assert tallies == [{"Ada": 1, "replay": PROCESSES - 1}] * len(requests)


def test_request_replayed_to_cgi_scripts_in_every_language_is_accepted_once(store, tmp_path):
    variables = write_accounts(tmp_path) | {
        "EXAMPLE_STORE": store,
        "REQUEST_METHOD": "GET",
        "REQUEST_URI": TARGET,
        "HTTP_AUTHORIZATION": authorization(Site(store).prompt()),
    }

    def run(language):
        script = example(language, "digest_cgi")
        reply = subprocess.check_output(
            script.command(), env=script.environment() | variables, timeout=PATIENCE_SECONDS
        )
        return reply.endswith(b"Hello, Ada\n"), b"stale=true" in reply

    with ThreadPoolExecutor(PROCESSES) as pool:
        replies = Counter(pool.map(run, [*LANGUAGES] * 4))
    assert replies == {(True, False): 1, (False, True): PROCESSES - 1}


@pytest.mark.parametrize("place", ["directory", "sqlite", "redis"])
def test_login_ticket_sent_by_16_processes_at_once_works_once(place, request, tmp_path):
    options = {
        "passwords": write_accounts(tmp_path)["EXAMPLE_ACCOUNTS"],
        "sessions": tmp_path / "sessions" if place == "directory" else None,
        "store": request.getfixturevalue("redis").url
        if place == "redis"
        else f"sqlite:{tmp_path}/store.db",
    }
    first = cgiscriptor.Guard(**options)
    pages = [LoginPage(first.check(Request("GET", "/")).body) for _ in range(20)]
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    logins = [
        Request("POST", "/", headers, urlencode(page.filled_in(USER, PASSWORD))) for page in pages
    ]

    def race(wait_for_all):
        guard, outcomes = cgiscriptor.Guard(**options), []
        for login in logins:
            wait_for_all()
            verdict = guard.check(login)
            outcomes.append("login" if verdict.login else verdict.reason)
        return outcomes

    tallies = [Counter(outcomes) for outcomes in zip(*at_once(race), strict=True)]
    assert tallies == [{"login": 1, "stale": PROCESSES - 1}] * len(logins)


def test_processes_that_start_at_once_agree_on_the_signing_key(store):
    def start(wait_for_all):
        site = Site(store)
        wait_for_all()
        return site.prompt()

    nonces, site = at_once(start), Site(store)
    assert [site.send(nonce).user for nonce in nonces] == ["Ada"] * PROCESSES


def test_counts_may_skip_and_cross_but_not_repeat(store):
    nonce = Site(store).prompt()
    verdicts = [Site(store).send(nonce, count) for count in (1, 3, 2, 9, 3)]
    assert [verdict.user or verdict.reason for verdict in verdicts] == ["Ada"] * 4 + ["replay"]
    assert len({verdict.session_id for verdict in verdicts[:4]}) == 1


def test_captured_request_is_refused_by_every_process_after_logout(store):
    site = Site(store)
    nonce = site.log_in()
    assert Site(store).guard.logout(site.send(nonce, 2).session_id)
    outcomes = at_once(lambda _: [site.send(nonce, count).status for count in (1, 2, 3)])
    assert outcomes == [[401] * 3] * PROCESSES
    assert site.send(nonce, 4).reason == "logged out"
    assert site.send(site.prompt()).login


def test_100_000_requests_without_credentials_add_no_record(store, contents):
    site, request = Site(store), Request("GET", TARGET)
    nonce = site.prompt()
    before = contents()
    assert Counter(site.guard.check(request).status for _ in range(100_000)) == {401: 100_000}
    assert contents() == before
    assert site.send(nonce)
    assert contents() != before
