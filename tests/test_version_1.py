"""The SQLite store of the first release opens. For its records see core/tests/forms/version_1.rs.

A copy of a database starts a new generation, so to open is to keep the key and honour no session.
For a store that goes on in its generation, and for Redis, see store/tests/stores/version_1.rs.
"""

import sqlite3
from contextlib import closing
from hashlib import sha256
from pathlib import Path

import pytest
from digest_by_hand import TARGET
from guarded import Site

from libauth import Request, cgiex

FIXTURES = Path(__file__).with_name("version_1")


def rows(name):
    lines = (FIXTURES / name).read_text().splitlines()
    return [line.split("\t") for line in lines if not line.startswith("#")]


ISSUED = dict(rows("issued.tsv"))


def query(path, statement):
    with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
        return database.execute(statement).fetchall()


@pytest.fixture
def copy(tmp_path):
    path = tmp_path / "store.db"
    path.write_bytes((FIXTURES / "store.db").read_bytes())
    path.chmod(0o600)
    return path


def visit_with_sealed_cookie(path):
    guard = cgiex.Guard(users={"odile": "sR7QzNHAEI1pg"}, store=f"sqlite:{path}")
    return guard.check(Request("GET", "/", {"Cookie": ISSUED["sealed_cookie"]}))


def test_fixtures_were_not_regenerated():
    names = ["issued.tsv", "records.tsv", "redis.tsv", "seal.tsv", "store.db"]
    digest = sha256(b"".join((FIXTURES / name).read_bytes() for name in names))
    assert digest.hexdigest() == "81b786d3fa092c8a5c821cf6eded9c377f473864cf812803fbba285b3ba7e1d8"


def test_list_of_records_is_that_of_the_database(copy):
    keys = f"SELECT 0, key, {2**63 - 1}, record FROM keys"
    assert query(copy, f"{keys} UNION ALL SELECT * FROM records") == [
        (int(space), bytes.fromhex(key), int(expires), bytes.fromhex(record))
        for space, key, expires, record in rows("records.tsv")
    ]


def test_sealed_cookie_opens_with_the_key_of_the_store_alone(copy, tmp_path):
    assert visit_with_sealed_cookie(copy).user == "odile"
    assert not visit_with_sealed_cookie(tmp_path / "other.db")


def test_copy_honours_no_old_session_and_serves_new_ones(copy):
    site = Site(f"sqlite:{copy}")
    for name in ["spent_count", "unspent_count", "after_logout"]:
        verdict = site.guard.check(Request("GET", TARGET, {"Authorization": ISSUED[name]}))
        assert (verdict.status, verdict.reason) == (401, "expired")
    assert query(copy, "SELECT * FROM records") == []
    assert site.send(site.log_in(), count=2)
    assert not list(copy.parent.glob("*corrupt"))


def test_new_store_has_the_same_layout(copy, tmp_path):
    """An upgrade goes on with the database as it is, so another layout needs a migration."""
    new = tmp_path / "new.db"
    Site(f"sqlite:{new}").log_in()
    for pragma in ["application_id", "user_version", "page_size"]:
        assert query(new, f"PRAGMA {pragma}") == query(copy, f"PRAGMA {pragma}")
    schema = "SELECT sql FROM sqlite_master ORDER BY name"
    new_words, old_words = ([sql.split() for (sql,) in query(path, schema)] for path in (new, copy))
    assert new_words == old_words
