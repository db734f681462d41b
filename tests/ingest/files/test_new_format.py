"""A new format is one module and one row of the table of formats."""

import sys
import zipfile

import pytest

from atalaia import InputError, scan_table
from atalaia.ingest import files
from atalaia.ingest.files import formats
from atalaia.ingest.files.formats import Format, starts_with
from atalaia.ingest.files.tables import read_table

MODULE = '''"""Weka's ARFF tables, in their simplest form."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from atalaia.ingest.columns import Wanted
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.files.source import Source


@contextmanager
def open_sheet(source: Source, wanted: Wanted) -> Iterator[Sheet]:
    with source.open() as raw, io.TextIOWrapper(raw, "utf-8", "replace") as file:
        lines = enumerate(file, 1)
        headers = []
        for _, line in lines:
            match line.split():
                case ["@attribute", name, *_]:
                    headers.append(name)
                case ["@data"]:
                    break

        def rows(picks: Sequence[int]) -> Rows:
            for number, line in lines:
                cells = line.strip().split(",")
                if len(cells) != len(headers):
                    raise source.damaged()
                yield number, [cells[at] for at in picks]

        yield Sheet(source.format.name, headers, rows, restarts=False)
'''
ROW = Format("ARFF", "arff", (".arff",), starts_with(b"@relation"))
TABLE = """@relation places
@attribute id string
@attribute lon numeric
@attribute lat numeric
@attribute cases numeric
@attribute controls numeric
@data
A,-35.98,-8.28,30,70
B,-35.97,-8.28,25,75
C,-35.95,-8.29,5,95
D,-35.93,-8.27,4,96
E,-35.90,-8.30,6,94
"""


@pytest.fixture(autouse=True)
def arff(tmp_path, monkeypatch):
    (tmp_path / "arff.py").write_text(MODULE)
    monkeypatch.setattr(files, "__path__", [*files.__path__, str(tmp_path)])
    monkeypatch.setattr(formats, "FORMATS", (*formats.FORMATS, ROW))
    yield
    sys.modules.pop("atalaia.ingest.files.arff", None)


def test_it_is_known_by_its_content(tmp_path):
    (path := tmp_path / "misnamed.csv").write_text(TABLE)
    assert read_table(path).describe()[0] == "File: ARFF"
    assert scan_table(path, replicates=99).clusters[0].members == ("A", "B")


def test_it_is_found_in_a_zip(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "export.zip", "w") as archive:
        archive.writestr("places.arff", TABLE)
        archive.writestr("read-me.txt", "Made by hand.")
    assert read_table(path).describe()[0] == "File: ARFF, places.arff in a zip"


def test_messages_give_its_name(tmp_path):
    (path := tmp_path / "short.arff").write_text(TABLE[:-10])
    with pytest.raises(InputError, match="this ARFF file is damaged or cut short"):
        read_table(path)
