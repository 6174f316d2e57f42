"""Password hashes and files."""

import base64
import hashlib
import os

import pytest

import libauth
from libauth import passwd

SHA = "{SHA}" + base64.b64encode(hashlib.sha1(b"mine").digest()).decode()


def test_plain_text_matches_only_when_allowed():
    assert not passwd.verify("mine", "{PLAIN}mine")
    assert passwd.verify("mine", "{PLAIN}mine", allow_plain=True)


@pytest.mark.parametrize(
    ("options", "start"),
    [({"cost": 4}, "$2y$04$"), ({"algorithm": "sha256crypt", "cost": 1000}, "$5$rounds=1000$")],
)
def test_new_hash_follows_its_options(options, start):
    stored = passwd.hash("Łódź", **options)
    assert stored.startswith(start)
    assert passwd.verify("Łódź".encode(), stored)
    assert not passwd.verify("Lodz", stored)


def test_weakness_is_text_or_none():
    assert "SHA-1" in passwd.weakness(SHA)
    assert passwd.weakness(passwd.hash("mine", cost=10)) is None


def test_realm_selects_the_entry(htdigest):
    file = passwd.File(htdigest)
    assert file.verify("Łucja", "mine", "Members")
    assert not file.verify("Łucja", "wrong", "Members")
    assert not file.verify("Łucja", "mine", realm="Staff")
    assert (file.has("ada", "Members"), file.has("ada", "Staff")) == (True, False)
    assert (file.users(), file.users("Staff")) == (["ada", "Łucja"], [])


def test_edits_reach_the_file(tmp_path):
    path = tmp_path / "users"
    file = passwd.File(path, htdigest=True)
    assert file.add("ada", "first", "Members") is True
    assert file.set("ada", "mine", "Members") is None
    assert file.add("ada", "third", "Members") is False
    assert path.read_text() == f"ada:Members:{hashlib.md5(b'ada:Members:mine').hexdigest()}\n"
    assert (file.delete("ada", "Members"), file.delete("ada", "Members")) == (True, False)
    assert path.read_text() == ""


@pytest.mark.parametrize("kind", [str, os.fsencode, lambda path: path])
@pytest.mark.parametrize("several", [list, tuple])
def test_files_of_any_kind_of_path_are_searched_in_order(tmp_path, htdigest, kind, several):
    path = tmp_path / "\udcff"
    path.write_text(f"bram:{SHA}\n")
    assert passwd.File(kind(path)).verify("bram", "mine")
    assert passwd.File(several([kind(path), htdigest])).users() == ["bram", "ada", "Łucja"]


def test_audit_names_the_line(tmp_path):
    path = tmp_path / "users"
    path.write_text(f"# staff\nbram:{SHA}\n")
    path.chmod(0o600)
    [finding] = passwd.File(path).audit()
    assert finding.startswith(f"{path}:2: ")


def test_missing_file_is_named(tmp_path):
    with pytest.raises(libauth.FileError, match="absent"):
        passwd.File(tmp_path / "absent").verify("ada", "mine")


@pytest.mark.parametrize("path", [None, 0, [True]])
def test_what_is_no_path_is_refused(path):
    with pytest.raises(TypeError, match="PathLike"):
        passwd.File(path)
