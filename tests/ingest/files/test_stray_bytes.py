"""Generated line lists with bytes that do not belong to their encoding."""

import codecs

import numpy as np
import pytest

from atalaia.core.errors import InputError
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import Reading
from atalaia.ingest.table import read_valid_rows

NAMES = ["São José", "Graças", "Derby"]


def saved(tmp_path, encoding, odd_row, count=9, given=None):
    """A table whose last row but one is `odd_row`, and the areas of the other rows."""
    areas = [NAMES[at % 3] for at in range(count)]
    lines = [f"{at};{area};ok\n".encode(encoding) for at, area in enumerate(areas)]
    lines.insert(-1, odd_row + b"\n")
    (tmp_path / "t.csv").write_bytes(b"id;bairro;obs\n" + b"".join(lines))
    return read_table(tmp_path / "t.csv", Reading(encoding=given)), areas


@pytest.mark.parametrize("count", [9, 1200])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("stray", [b"\xe9", b"\x81", b"\0", b"cora\xc3", "ação".encode()])
def test_a_stray_byte_in_an_unused_column_changes_nothing(tmp_path, encoding, stray, count):
    table, areas = saved(tmp_path, encoding, b"x;Pina;" + stray, count)
    assert table.text("neighbourhood") == [*areas[:-1], "Pina", areas[-1]]
    assert not table.broken


@pytest.mark.parametrize("given", [None, "utf-8"])
@pytest.mark.parametrize("count", [9, 1200])
def test_a_row_from_another_program_is_read_and_named(tmp_path, count, given):
    table, areas = saved(tmp_path, "utf-8", "x;Poço;é".encode("cp1252"), count, given)
    assert table.text("neighbourhood") == [*areas[:-1], "Poço", areas[-1]]
    (note,) = table.account.notes()
    assert note.startswith(f"In 'bairro', 1 cell is badly encoded (first: row {count + 1}).")


def test_a_row_in_utf8_among_rows_in_windows_1252(tmp_path):
    table, areas = saved(tmp_path, "cp1252", "x;POÇO;".encode())
    assert table.text("neighbourhood") == [*areas[:-1], "POÇO", areas[-1]]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
@pytest.mark.parametrize("cell", [b"Pi\x8dna", b"Pi\0na"])
def test_a_byte_that_is_no_letter_is_named_only_once_its_column_is_used(tmp_path, encoding, cell):
    table, _ = saved(tmp_path, encoding, b"x;" + cell + b";")
    assert not table.account.tallies()
    assert table.text("neighbourhood")[-2] == "Pi\ufffdna"
    (note,) = table.account.tallies()
    assert note.startswith("In 'bairro', 1 cell is badly encoded (first: row 10).")


def test_an_id_that_cannot_be_read_refuses_only_its_row(tmp_path):
    table, areas = saved(tmp_path, "utf-8", b"1\x8d2;Pina;")
    assert read_valid_rows(table, lambda part: part.text("neighbourhood"), refuse=True) == areas
    (refusal,) = table.account.refused
    assert refusal.row == 10
    assert refusal.reason.startswith("'id' has a character that cannot be read.")


def test_zeros_that_pad_a_cell_are_dropped(tmp_path):
    table, _ = saved(tmp_path, "utf-8", b"x;Pina\0\0\0;")
    assert table.text("neighbourhood")[-2] == "Pina"
    assert not table.account.notes()


@pytest.mark.parametrize(
    "content",
    [
        "população;area\n".encode("cp1252") + "5;Graças\n".encode(),
        codecs.BOM_UTF8 + "população;area;obs\n5;Graças;".encode() + b"\xff\n",
        "população;area;obs\n5;Graças;\ud83d\n".encode("utf-16", "surrogatepass"),
    ],
)
def test_headers_and_marked_files(tmp_path, content):
    (tmp_path / "t.csv").write_bytes(content)
    table = read_table(tmp_path / "t.csv")
    assert (table.text("population"), table.text("area")) == (["5"], ["Graças"])


@pytest.mark.parametrize(
    ("content", "given", "cause"),
    [
        (b"id,area\n" + np.random.default_rng(0).bytes(3000), None, "not a text table"),
        (b"id,area\n1,Pina\n2,P" + bytes(5000), None, "not a text table"),
        (("id,area\n" + "1,JOSÉ\n" * 30).encode("cp850"), None, "give --encoding"),
        (("id,area\n" + "1,José\n" * 30).encode("cp1252"), "utf-8", "it is not in utf-8"),
    ],
    ids=["binary", "cut short", "another code page", "not as given"],
)
def test_more_than_a_few_stray_bytes_refuse_the_file(tmp_path, content, given, cause):
    (tmp_path / "t.csv").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_table(tmp_path / "t.csv", Reading(encoding=given))


def test_a_wide_table_with_a_row_from_another_program(tmp_path):
    content = "bairro;2024-03-01;2024-03-02;2024-03-03\nGraças;1;2;3\n".encode()
    (tmp_path / "t.csv").write_bytes(content + "Poço;4;5;6\n".encode("cp1252"))
    table = read_table(tmp_path / "t.csv")
    assert table.text("area")[2:4] == ["Graças", "Poço"]


def test_a_map_with_a_stray_byte_keeps_its_names(tmp_path):
    feature = (
        '{"type": "Feature", "properties": {"area": "Graças", "obs": "\udce9"}, '
        '"geometry": {"type": "Point", "coordinates": [-34.9, -8.05]}}'
    )
    text = '{"type": "FeatureCollection", "features": [' + feature + "]}"
    (tmp_path / "t.geojson").write_text(text, "utf-8", "surrogateescape")
    table = read_table(tmp_path / "t.geojson")
    assert table.text("area") == ["Graças"]
    assert any("badly encoded" in note for note in table.account.notes())
