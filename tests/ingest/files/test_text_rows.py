"""Text that is read many rows at once must give what the csv module gives a row at a time."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from atalaia.core.errors import InputError
from atalaia.ingest.files import text_rows
from atalaia.ingest.files.regular_text import regular_columns
from atalaia.ingest.files.tables import read_parts
from atalaia.ingest.files.text_rows import TextRows

SOUND = ["a", "NA", "São", " b ", "", "007", '"x;y"', '"two\nlines"', '"a ""b"""', "\udce9", "#"]
ODD = ['a"b', '"open', '"a"b', ' "a;b"', ";", "\r", "\n", "\0", "\x1a", "Fonte: x", "\ufeff", "\t"]
ROW = st.lists(st.sampled_from(SOUND * 6 + ODD), min_size=3, max_size=3).map(";".join)


def read(text, picks, at_once):
    rows = TextRows(io.StringIO(text, newline=""), ";", "t.csv")
    rows.header(0)
    try:
        if not at_once:
            return list(rows(picks))
        return [
            (number, block.broken.get(number) or [column[at] for column in block.columns])
            for block in rows.blocks(picks)
            for at, number in enumerate(block.numbers)
        ]
    except InputError as error:
        return str(error)


@settings(max_examples=400, derandomize=True, deadline=None)
@given(
    rows=st.lists(ROW, max_size=6),
    end=st.sampled_from(["\n", "\r\n", ";\n", "\r"]),
    picks=st.lists(st.integers(0, 2), max_size=3),
    size=st.sampled_from([1, 15, 1000]),
)
def test_blocks_give_the_same_rows_numbers_and_errors(rows, end, picks, size):
    text = "".join(row + end for row in ["a;b;c", *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_rows, "BLOCK_CHARACTERS", size)
        assert read(text, picks, at_once=True) == read(text, picks, at_once=False)


@pytest.mark.parametrize("end", ["\n", "\r\n", ";\n"])
def test_ordinary_exports_are_read_at_once(end):
    text = f'1;"Boa; Vista";{end}"2";"a ""b""\nc";x{end}'
    columns = regular_columns(text, ";", 3, [1, 0])
    assert [one.tolist() for one in columns] == [["Boa; Vista", 'a "b"\nc'], ["1", "2"]]


def test_parts_keep_their_size_and_their_rows_numbers(tmp_path, monkeypatch):
    monkeypatch.setattr(text_rows, "BLOCK_CHARACTERS", 3000)
    lines = ["id,area", *(f"{number},Centro" for number in range(2, 2502))]
    lines[2000] += ",extra"
    (tmp_path / "t.csv").write_text("\n".join(lines))
    parts = list(read_parts(tmp_path / "t.csv", 700))
    assert [len(part.rows) for part in parts] == [700, 700, 700, 400]
    assert [row for part in parts for row in part.rows] == list(range(2, 2502))
    assert parts[3].text("id") == [str(row) for row in parts[3].rows]
    assert [list(part.broken) for part in parts] == [[], [], [1999], []]
