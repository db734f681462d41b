import re
import shlex
import tomllib
from datetime import time
from pathlib import Path
from textwrap import dedent

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atalaia.cli.settings import read_pair
from atalaia.core.errors import InputError
from atalaia.settings.editing import edited
from atalaia.settings.home import new_settings, parse_settings, read_key

TEMPLATE = new_settings("A", "UTC", "bairro")
PAGES = sorted((Path(__file__).parents[2] / "docs").rglob("*.md"))
LAYOUTS = {
    "template": TEMPLATE,
    "windows": TEMPLATE.replace("\n", "\r\n"),
    "bare": 'timezone = "UTC"  # mine',
    "dotted": '# mine\ntimezone = "UTC"\nnightly.alpha = 0.2\nnightly.analyses.a = ["nyc"]\n',
    "inline": '# mine\nnightly = { alpha = 0.2, analyses = { a = ["nyc"] } }\n[risk]\n',
    "inline within": '[nightly]\nanalyses = { a = ["nyc"] } # mine\n\n[risk]\n',
    "scattered": '[nightly]\nalpha = 0.2\n# mine\n[risk]\n[nightly.analyses]\na = ["nyc"]\n',
    "only an inner section": '[nightly.analyses]\n# mine\na = ["nyc"]\n',
    "tables": '# mine\n[syndromes.a]\ntitle = "A"\n[[syndromes.a.criteria]]\nof = ["cough"]\n',
}
CHANGES = [
    ("name", 'São "x" \\ # [y]'),
    ("nightly.at", time(3, 30)),
    ("nightly.alpha", 0.01),
    ("nightly.alpha", None),
    ("nightly.analyses.a", None),
    ("nightly.analyses.b", ["study"]),
    ("alerts.webhook_formats", {"https://a.example/b.c": "slack"}),
    ("alerts.webhook_formats", None),
    ("syndromes.a.criteria", [{"of": ["fever"]}, {"at_least": 2, "of": ["a", "b"]}]),
    ("syndromes.a.disease.preset", "zika"),
    ("syndromes.b", {"title": "B"}),
    ("syndromes.b", None),
]


def flat(values, prefix=""):
    found = {}
    for key, value in values.items():
        is_section = isinstance(value, dict) and f"{prefix}{key}" not in dict(CHANGES)
        found |= flat(value, f"{prefix}{key}.") if is_section else {f"{prefix}{key}": value}
    return found


@settings(max_examples=100)
@given(st.sampled_from(list(LAYOUTS)), st.lists(st.sampled_from(CHANGES), min_size=1, max_size=5))
def test_an_edit_changes_its_key_and_keeps_every_other_key_and_comment(layout, changes):
    text = LAYOUTS[layout]
    expected, comments = flat(tomllib.loads(text)), re.findall("# [^\r\n]*", text)
    for key, value in changes:
        text = edited(text, {key: value})
        expected[key] = value
    assert flat(tomllib.loads(text)) == {k: v for k, v in expected.items() if v is not None}
    assert [one for one in comments if one not in text] == []


def test_a_new_key_goes_above_the_commented_section_that_older_templates_have():
    text = edited("[nightly]\nseed = 1\n\n# [nightly.analyses]\n\n[risk]\n", {"nightly.alpha": 0.5})
    assert tomllib.loads(text.replace("# ", ""))["nightly"]["alpha"] == 0.5


@pytest.mark.parametrize("added", ['[nightly]\nwatch = ["dengue"]', "enrolments_an_hour = 5"])
def test_what_is_written_twice_is_explained(added):
    with pytest.raises(InputError, match=r"line \d+.*written twice"):
        parse_settings(f"{TEMPLATE}\n{added}\n", "atalaia.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_copy_of_the_key_that_notepad_saved_is_read(tmp_path, encoding):
    (tmp_path / "key").write_text("ab" * 32 + "\r\n", encoding)
    assert read_key(tmp_path / "key") == b"\xab" * 32


def test_each_commented_example_of_the_template_can_be_uncommented():
    blocks = re.findall(r"^(?:# (?:\w+ = |\[).*\n)+", TEMPLATE, re.MULTILINE)
    assert len(blocks) > 2
    for block in blocks:
        parse_settings(TEMPLATE.replace(block, block.replace("# ", "")), block)


def test_each_documented_block_can_be_pasted_at_the_end_of_a_new_file():
    blocks = [
        (page.name, dedent(block))
        for page in PAGES
        if page.name not in ("scenario-files.md", "write-a-profile.md")  # these are no settings
        for block in re.findall(r"```toml\n(.*?)```", page.read_text(), re.DOTALL)
    ]
    assert blocks
    for name, block in blocks:
        parse_settings(f"{TEMPLATE}\n{block}", name)


def test_each_documented_command_works_on_a_new_file():
    commands = [
        (page.name, words)
        for page in PAGES
        if page.name != "commands.md"
        for words in re.findall(
            r"atalaia settings set ([^`\n]*=[^`\n]*)", page.read_text().replace("\\\n", "")
        )
    ]
    assert len(commands) > 3
    for name, words in commands:
        pairs = [one for one in shlex.split(words, comments=True) if "=" in one]
        parse_settings(edited(TEMPLATE, dict(map(read_pair, pairs))), name)
