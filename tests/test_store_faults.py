"""A guard keeps running while its store fails: no replay gets in, and logins work afterwards."""

import itertools
import multiprocessing
import os
import signal
import subprocess
import sys

import pytest
from guarded import Site
from servers.daemon import wait_until

from libauth import StoreError

FORK = multiprocessing.get_context("fork")
# Another process writes it: closing a database drops all of a process's locks on that file.
OVERWRITE = """
import sys
for path in sys.argv[2:]:
    with open(path, "r+b") as file:
        size = file.seek(0, 2)
        file.write(b"\\xa5" * (size - file.seek(int(sys.argv[1]))))
"""


@pytest.fixture
def database(tmp_path):
    return tmp_path / "store.db"


def history(site):
    """Requests that were seen on the wire, and one of a session that has logged out."""
    used, ended = site.log_in(), site.log_in()
    assert site.send(used, 2)
    assert site.guard.logout(site.send(ended, 2))
    return [(used, 1), (used, 2), (ended, 1), (ended, 2), (ended, 3)]


def statuses(store, requests):
    site = Site(store)
    return [site.send(*request).status for request in requests]


def assert_recovered(site, captured):
    """The running guard and a new process refuse what was captured, and share new logins."""
    assert [site.send(*request).status for request in captured] == [401] * len(captured)
    captured = [*captured, (site.log_in(), 1)]
    with FORK.Pool(1) as newcomer:
        assert newcomer.apply(statuses, [site.store, captured]) == [401] * len(captured)
        nonce = site.log_in()
        assert newcomer.apply(statuses, [site.store, [(nonce, 1), (nonce, 2)]]) == [401, 200]
    assert site.send(nonce, 2).reason == "replay"
    assert [site.send(*request).status for request in captured] == [401] * len(captured)


def overwrite(start, *paths):
    subprocess.run([sys.executable, "-c", OVERWRITE, str(start), *paths], check=True)


def test_process_killed_in_the_middle_of_a_write_loses_no_count(database):
    site = Site(f"sqlite:{database}?timeout=1")
    captured, nonce, accepted = history(site), site.log_in(), FORK.RawValue("q", 1)
    errors = []

    def keep_writing():
        for count in itertools.count(2):
            if site.send(nonce, count):
                accepted.value = count

    def is_stopped_while_writing():
        os.kill(writer.pid, signal.SIGSTOP)
        os.waitpid(writer.pid, os.WUNTRACED)
        try:
            site.log_in()
        except StoreError as error:
            errors.append(str(error))
            return True
        os.kill(writer.pid, signal.SIGCONT)
        return False

    writer = FORK.Process(target=keep_writing)
    writer.start()
    try:
        wait_until(lambda: accepted.value > 10, "the writer is busy")
        wait_until(is_stopped_while_writing, "the writer is caught with the lock")
    finally:
        writer.kill()
        writer.join()

    assert str(database) in errors[0]
    assert "lock" in errors[0]
    last = accepted.value
    assert {site.send(nonce, count).reason for count in range(last - 9, last + 1)} == {"replay"}
    # The count after the last may or may not have been written. The session itself goes on.
    assert site.send(nonce, last + 2).user == "Ada"
    assert_recovered(site, captured)


@pytest.mark.parametrize("pattern", ["store.db*", "store.db", "*-wal", "*-shm", "*-seal"])
def test_deleted_database_lets_no_captured_request_in(database, pattern, tmp_path):
    site = Site(f"sqlite:{database}")
    captured, files = history(site), list(tmp_path.glob(pattern))
    assert files
    for file in files:
        file.unlink()
    assert_recovered(site, captured)


def test_corrupt_pages_let_no_captured_request_in(database):
    site = Site(f"sqlite:{database}")
    captured = history(site)
    overwrite(100, database, f"{database}-wal")
    assert_recovered(site, captured)


def test_destroyed_header_is_an_error_until_the_file_is_deleted(database):
    site = Site(f"sqlite:{database}")
    captured = history(site)
    overwrite(0, database, f"{database}-wal")
    for request in captured:
        with pytest.raises(StoreError, match=r"store\.db.*delete"):
            site.send(*request)
    database.unlink()
    assert_recovered(site, captured)


def test_redis_that_is_down_is_an_error_until_it_is_back(redis):
    site = Site(redis.url)
    captured, unused = history(site), site.prompt()
    redis.crash()
    for request in [*captured, (unused, 1)]:
        with pytest.raises(StoreError, match=r"127\.0\.0\.1.*refused"):
            site.send(*request)
    redis.start()
    assert_recovered(site, captured)


def test_redis_that_restarts_between_two_requests_causes_no_error(redis):
    site = Site(redis.url)
    captured = history(site)
    redis.crash()
    redis.start()
    assert_recovered(site, captured)


def test_redis_that_restarts_from_an_old_snapshot_lets_no_captured_request_in(redis):
    site = Site(redis.url)
    used, ended, unused = site.log_in(), site.log_in(), site.prompt()
    assert redis.ask("SAVE") == b"OK"
    # The snapshot knows nothing of this count, this logout or this login.
    assert site.send(used, 2)
    assert site.guard.logout(site.send(ended, 2))
    assert site.send(unused, 1)
    captured = [(used, 2), (ended, 2), (ended, 3), (unused, 1), *history(site)]
    redis.crash()
    redis.start()
    assert int(redis.ask("DBSIZE")) > 0
    assert_recovered(site, captured)


def test_redis_that_hangs_is_an_error_until_it_answers(redis):
    site = Site(f"{redis.url}?timeout=1")
    captured, nonce = history(site), site.log_in()
    with redis.hung():
        for request in [(nonce, 2), captured[0]]:
            with pytest.raises(StoreError, match=r"127\.0\.0\.1.*timed out after 1 s"):
                site.send(*request)
    assert_recovered(site, captured)
    assert site.send(nonce, 3).user == "Ada"
