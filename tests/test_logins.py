"""Logins over sockets: between the languages, and with programs that know nothing of libauth."""

import pytest
from demo.__main__ import Table, tables
from demo.__main__ import main as demo
from demo.line_login import attempt, log_in
from demo.programs import ROOT, Program, example

LEGACY = {"haver": "haver.pl", "gma": "gma.py", "gma3": "gma3.tcl"}

every_scheme = pytest.mark.parametrize("scheme", LEGACY)
gma_schemes = pytest.mark.parametrize("scheme", ["gma", "gma3"])
right_and_wrong = pytest.mark.parametrize(
    ("password", "granted"), [("opensesame", "Ada"), ("opensesamE", None)], ids=["right", "wrong"]
)


def legacy(scheme):
    return Program(ROOT / "tests/legacy" / LEGACY[scheme], {})


@every_scheme
@right_and_wrong
def test_each_client_meets_each_server(scheme, language, other_language, password, granted):
    assert attempt(scheme, language, other_language, "Ada", password) == granted


@every_scheme
@right_and_wrong
def test_legacy_client_meets_our_server(scheme, language, password, granted):
    server = example(language, "login_server")
    assert log_in(scheme, legacy(scheme), server, "Ada", password) == granted


@every_scheme
@right_and_wrong
def test_our_client_meets_a_legacy_server(scheme, language, password, granted):
    client = example(language, "login_client")
    assert log_in(scheme, client, legacy(scheme), "Ada", password) == granted


@gma_schemes
def test_gm_secret_grants_the_name_gm(scheme, language):
    assert attempt(scheme, language, language, "Ada", "dungeon") == "GM"


@gma_schemes
def test_awkward_name_survives_a_legacy_server(scheme, language):
    name = 'Łucja {the "bold \\ $x'
    client = example(language, "login_client")
    assert log_in(scheme, client, legacy(scheme), name, "opensesame") == name


def test_demo_shows_every_scheme_granted_and_denied(capsys):
    assert demo() == 0
    table = capsys.readouterr().out
    rows = sum(len(each.rows) for each in tables())
    assert table.count("granted Ada") == table.count("denied") == 4 * rows


def test_demo_fails_when_a_wrong_password_gets_in(monkeypatch):
    table = Table("Doors", ["Front"], {"Open": [lambda *_: "Ada"]})
    monkeypatch.setattr("demo.__main__.tables", lambda: [table])
    assert demo() == 1
