"""Runs the examples in the README and docs/.

A block in c, python, perl or tcl is run if the line before it is `<!-- example -->`.
It must exit 0 with no complaint. `<!-- example prints: TEXT -->` also fixes its output.
"""

import re

import pytest
from demo.programs import LANGUAGES, ROOT, SUFFIXES, Program

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
EXAMPLE = re.compile(
    r"<!-- example(?: prints: (?P<output>[^\n]*))? -->\n+```(?P<language>\w+)\n(?P<code>.*?)^```",
    re.S | re.M,
)
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def examples():
    for page in PAGES:
        for number, block in enumerate(EXAMPLE.finditer(page.read_text()), 1):
            yield pytest.param(block, id=f"{page.name}-{number}-{block['language']}")


@pytest.mark.parametrize("block", list(examples()))
def test_example_runs(block, compile_c, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    is_c = block["language"] == "c"
    source = tmp_path / ("example" + (".c" if is_c else SUFFIXES[block["language"]]))
    source.write_text(block["code"])
    result = (compile_c(source) if is_c else Program(source)).run()
    assert (result.returncode, result.stderr) == (0, "")
    if block["output"]:
        assert result.stdout.strip() == block["output"]


@every_page
def test_every_mark_has_its_block(page):
    text = page.read_text()
    assert len(re.findall(r"<!--\s*example", text)) == len(EXAMPLE.findall(text))


@every_page
def test_links_lead_to_files(page):
    targets = re.findall(
        r"\]\((?!\w+:)([^)#\s]+)[^)]*\)", re.sub(r"(?s)```.*?```", "", page.read_text())
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_readme_shows_every_language_and_lists_every_page():
    readme = PAGES[0].read_text()
    assert {block["language"] for block in EXAMPLE.finditer(readme)} == set(LANGUAGES)
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
