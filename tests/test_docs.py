"""The manual agrees with the code, and its links lead somewhere."""

import re
import runpy
import shlex
import shutil
from collections import Counter
from urllib.parse import unquote

import pytest

from tests.conftest import ROOT

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
TUTORIAL = DOCS / "tutorial.md"
EXAMPLE = ROOT / "atalaia" / "workflows" / "demo" / "nc_sids.csv"
SOURCE_FOLDERS = ["atalaia", "benchmarks", "deploy", "examples", "requirements", "scripts", "tests"]
# This catalogue is frozen: it matches the texts that release 0.2.0 stored.
FROZEN = ROOT / "atalaia" / "core" / "uncoded.po"


def without_code_blocks(page):
    return re.sub(r"(?ms)^ *```.*?^ *```", "", page.read_text("utf-8"))


def anchors(page):
    """The anchors that GitHub gives to a page's headings."""
    seen = Counter()
    for heading in re.findall(r"(?m)^#+ +(.*)", without_code_blocks(page)):
        words = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", heading).strip().lower()
        anchor = re.sub(r"[^\w -]", "", words).replace(" ", "-")
        yield f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        seen[anchor] += 1


def relative_links(page):
    prose = re.sub(r"`[^`\n]*`", "", without_code_blocks(page))
    links = re.findall(r"\]\(([^)\s]+)[^)]*\)", prose)
    return [unquote(link) for link in links if not re.match(r"[a-z]+:", link)]


def is_broken(link, folder, page=None):
    path, _, anchor = link.partition("#")
    target = folder / path if path else page
    if not target.exists():
        return True
    return bool(anchor) and target.suffix == ".md" and anchor not in anchors(target)


def broken_links(page):
    return [link for link in relative_links(page) if is_broken(link, page.parent, page)]


def quoted(language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", TUTORIAL.read_text("utf-8"))


@pytest.fixture(scope="module")
def generated():
    return runpy.run_path(str(ROOT / "scripts" / "reference.py"))["pages"]()


@pytest.mark.parametrize("name", ["commands.md", "python.md"])
def test_a_generated_page_is_up_to_date(generated, name):
    page = DOCS / "reference" / name
    assert page.read_text("utf-8") == generated[page], "Run `python scripts/reference.py`."


def test_the_python_page_leaves_out_fields_for_atalaias_own_use(generated):
    text = generated[DOCS / "reference" / "python.md"]
    assert "| `zones` |" in text
    assert "`basis`" not in text
    assert "own use" not in text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_anchors_exist(page):
    assert broken_links(page) == []


def test_a_broken_link_or_anchor_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `run` command, again\n```\n# Comment\n```\n"
        "[a](#the-run-command-again) [b](page.md#comment) [`c`](absent.md) [d](https://example.org)"
    )
    assert broken_links(page) == ["page.md#comment", "absent.md"]


def test_the_index_lists_every_page():
    index = DOCS / "README.md"
    listed = {(DOCS / link.partition("#")[0]).resolve() for link in relative_links(index)}
    assert [page for page in DOCS.rglob("*.md") if page.resolve() not in listed] == [index]


def test_pages_that_the_source_names_exist():
    files = [ROOT / "Makefile", ROOT / "pyproject.toml"]
    files += [file for folder in SOURCE_FOLDERS for file in (ROOT / folder).rglob("*")]
    missing = [
        f"{file.relative_to(ROOT)}: {link}"
        for file in files
        if file.is_file() and file != FROZEN and "__pycache__" not in file.parts
        for link in re.findall(
            r"(?<![\w/])docs/[\w/-]+\.md(?:#[\w-]+)?", file.read_text("utf-8", "replace")
        )
        if is_broken(link, ROOT)
    ]
    assert missing == []


def test_the_tutorial_quotes_rows_of_the_example():
    (rows,) = quoted("csv")
    assert set(rows.splitlines()) <= set(EXAMPLE.read_text("utf-8").splitlines())


def test_the_tutorial_quotes_what_the_commands_print(atalaia, tmp_path, monkeypatch):
    monkeypatch.delenv("ATALAIA_LANGUAGE", raising=False)
    shutil.copy(EXAMPLE, tmp_path)
    transcripts = quoted("console")
    assert transcripts
    for transcript in transcripts:
        command, _, output = transcript.partition("\n")
        done = atalaia(*shlex.split(command.removeprefix("$ atalaia ")), cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        # The tutorial writes [...] for lines that it leaves out.
        pattern = r"(?:.*\n)+".join(map(re.escape, output.split("[...]\n")))
        assert re.fullmatch(pattern, done.stdout), f"{command} now prints:\n{done.stdout}"
