"""Login links, and the values of Digest and CGIscriptor."""

import time
from base64 import b64decode
from hashlib import md5, sha1
from urllib.parse import parse_qsl, unquote, urlsplit

import pytest
from programs import ROOT, libauth


def printed(*arguments, typed):
    result = libauth(*arguments, stdin=f"{typed}\n".encode(), check=True)
    return result.stdout.decode().removesuffix("\n")


def rows(name):
    header, *lines = (ROOT / "tests/vectors" / name).read_text().splitlines()
    names = header.split("\t")
    return [dict(zip(names, map(unquote, line.split("\t")), strict=True)) for line in lines]


def link_fields(*options, typed="crème"):
    link = printed("cgiex", "link", *options, "http://site.test/a?b=c#d", "o&dile", typed=typed)
    assert link.startswith("http://site.test/a?b=c&")
    assert link.endswith("#d")
    return dict(parse_qsl(urlsplit(link).query)[1:])


def hexed(function, text):
    return function(text.encode()).hexdigest()


@pytest.mark.parametrize(
    ("options", "typed", "name", "rest"),
    [
        ([], "crème", "sha1", "0"),
        (["--save", "--payload", "blue", "--login-type", "md5"], "crème", "md5", "blue/1"),
        ([], f"md5({hexed(md5, 'crème')})", "md5", "0"),
    ],
)
def test_version_1_link_holds_a_fresh_token(options, typed, name, rest):
    fields, function = link_fields(*options, typed=typed), {"md5": md5, "sha1": sha1}[name]
    made = fields["ce_pass"].removeprefix(f"{name}(").split("/")[0]
    assert int(made) == pytest.approx(time.time(), abs=600)
    proof = hexed(function, f"{made}/{rest}/{hexed(function, 'crème')}")
    token = f"{name}({made}/{rest}/{proof})"
    assert fields == {"ce_user": "o&dile", "ce_pass": token, "ce_save": rest[-1]}


@pytest.mark.parametrize(
    ("options", "minutes"), [([], 360), (["--expires-min", "5"], 5), (["--save"], -1)]
)
def test_version_2_link_holds_a_fresh_token(options, minutes):
    token = b64decode(link_fields("--version", "2", *options)["cea_user"]).decode()
    made = token.split("/")[1]
    assert int(made) == pytest.approx(time.time(), abs=600)
    head = f"o&dile/{made}/{minutes}/"
    assert token == head + "/" + hexed(md5, f"{head}/{hexed(md5, 'crème')}")


def test_link_has_the_field_names_of_the_site():
    options = ["--key-user", "u", "--key-pass", "p", "--key-save", "s"]
    link = printed("cgiex", "link", *options, "/a", "ada", typed="pw")
    assert link.startswith("/a?u=ada&p=sha1")
    assert link.endswith("&s=0")


@pytest.mark.parametrize(
    ("arguments", "typed", "cause"),
    [
        (["--version", "3", "/", "ada"], b"pw\n", b": --version must be 1 or 2"),
        (
            ["--expires-min", "5", "/", "ada"],
            b"pw\n",
            b": --expires-min must be left out unless --version is 2",
        ),
        (["/", "a:b"], b"pw\n", b"colon"),
        (["/", "ada"], b"\n", b"empty"),
    ],
)
def test_link_that_would_mislead_is_refused(arguments, typed, cause):
    result = libauth("cgiex", "link", *arguments, stdin=typed)
    assert (result.returncode, result.stdout, cause in result.stderr) == (2, b"", True)


@pytest.mark.parametrize("row", rows("cgiscriptor.tsv"))
def test_cgiscriptor_values_match_the_vectors(row):
    stored = printed("cgiscriptor", "stored-hash", row["salt"], typed=row["password"])
    assert stored == row["stored_hash"]
    assert printed("cgiscriptor", "response", row["random_salt"], typed=stored) == row["response"]


@pytest.mark.parametrize("row", [row for row in rows("digest.tsv") if not row["body"]])
def test_digest_response_matches_the_vectors(row):
    options = [
        f"--{name}={row[name]}" for name in ("algorithm", "qop", "nc", "cnonce") if row[name]
    ]
    operands = [row[name] for name in ("user", "realm", "method", "uri", "nonce")]
    assert (
        printed("digest", "response", *options, *operands, typed=row["password"]) == row["response"]
    )


def test_digest_count_is_decimal_unless_it_is_as_in_a_header():
    def response(count):
        options = ["--qop=auth", "--cnonce=c", f"--nc={count}"]
        return printed("digest", "response", *options, "ada", "r", "GET", "/", "n", typed="pw")

    assert (response("10"), response("16")) == (response("0000000a"), response("00000010"))
