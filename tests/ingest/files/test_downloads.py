"""XLS, ODS, DBC, gzip, and HTML or XML saved as XLS: their cells, their damage and their limits."""

import gzip
import io
import random
import struct
import tarfile
from contextlib import suppress

import pytest

from atalaia import InputError
from atalaia.ingest.files import apart, limits, packed
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.tables import read_table
from tests.ingest.files import test_held, writers
from tests.ingest.files.test_formats import cells
from tests.ingest.files.writers import ROWS, WRITERS, zip_of

PACKINGS = {
    "plain": lambda content: content,
    "gzip": gzip.compress,
    "zip": lambda content: zip_of({"LEIAME.txt": "Generated", "a/casos.xls": content}),
    "gzip in zip": lambda content: zip_of({"casos.xls.gz": gzip.compress(content)}),
}


def held(content, part=None):
    return HeldFile("sent", content, part)


@pytest.mark.parametrize("packing", PACKINGS)
@pytest.mark.parametrize("kind", WRITERS)
def test_each_gives_back_its_cells_and_writes_nothing(tmp_path, kind, packing):
    (path := tmp_path / "export").write_bytes(content := PACKINGS[packing](WRITERS[kind](ROWS)))
    with test_held.files_written() as written:
        assert cells(path) == ROWS
        table = read_table(held(content))
    assert [one for one in written if one != "/dev/null"] == []
    assert table.describe()[0].startswith(f"File: {kind}")
    assert table.rows == ([4, 5] if kind in ("XLS", "ODS") else [2, 3])


@pytest.mark.parametrize("suffix", test_held.FORMATS)
def test_gzip_around_every_older_format(tmp_path, suffix):
    path = test_held.write(tmp_path, suffix)
    for one in list(tmp_path.iterdir()):
        one.with_name(f"{one.name}.gz").write_bytes(gzip.compress(one.read_bytes()))
        one.unlink()
    with test_held.files_written() as written:
        assert read_table(f"{path}.gz").text("name") == ["Poço", "Várzea"]
    assert written == []


def test_gzips_that_were_joined_are_all_read():
    content = gzip.compress(b"id\n1\n") + gzip.compress(b"2\n")
    assert read_table(held(content)).text("id") == ["1", "2"]


@pytest.mark.parametrize("kind", [*WRITERS, "gzip"])
def test_damage_never_crashes_and_a_cut_file_is_never_taken_whole(kind, capfd):
    content = gzip.compress(writers.dbf(ROWS)) if kind == "gzip" else WRITERS[kind](ROWS)
    draw = random.Random(1)
    for _ in range(4):
        with pytest.raises(InputError):
            cells(held(content[: draw.randrange(len(content) - 3)]))
        changed = bytearray(content)
        changed[draw.randrange(len(content))] = draw.randrange(256)
        with suppress(InputError):
            assert len(cells(held(bytes(changed)))) <= len(ROWS)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("kind", WRITERS)
def test_the_limit_on_rows(monkeypatch, kind):
    monkeypatch.setattr(limits, "MOST_ROWS", 3)
    with pytest.raises(InputError, match="more than 3 rows"):
        read_table(held(WRITERS[kind](ROWS * 2)))


@pytest.mark.parametrize("kind", WRITERS)
def test_the_limit_on_size(monkeypatch, kind):
    monkeypatch.setattr(limits, "MOST_BYTES_IN_MEMORY", 100)
    with pytest.raises(InputError, match="GB, which is the limit"):
        read_table(held(WRITERS[kind](ROWS)))


def test_a_gzip_bomb_is_refused_from_its_start(monkeypatch):
    monkeypatch.setattr(packed, "_BOMB_SEEN", 10**7)
    five_gigabytes = gzip.compress(b"1\n" * 500_000) * 5000
    # Its end is damaged, so only a refusal that never reaches the end can name the size.
    with pytest.raises(InputError, match="unzipped, it is over 4 GB"):
        read_table(held(five_gigabytes[:-3]))


def test_a_gzip_with_a_wrong_checksum():
    content = gzip.compress(b"id\n1\n")
    with pytest.raises(InputError, match="this gzip file is damaged"):
        read_table(held(content[:-8] + bytes(4) + content[-4:]))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (1, "more rows than it states"),
        (3, "damaged or cut short"),
        (10**6, "this DBC file is damaged"),
        (15 * 10**6, "unzipped, it is over 1 GB"),
        (10**8, "more than 20,000,000 rows"),
    ],
)
def test_a_dbc_that_misstates_its_rows(rows, message):
    content = bytearray(writers.dbc(ROWS))
    struct.pack_into("<I", content, 4, rows)
    with pytest.raises(InputError, match=message):
        read_table(held(bytes(content)))


def test_a_dbc_whose_header_has_no_end_mark():
    assert cells(held(writers.dbc(ROWS).replace(b"\r\0\0\0\0\0\6", b"\0\0\0\0\0\0\6"))) == ROWS


def test_a_library_is_stopped_at_its_limit_of_memory(monkeypatch, tmp_path):
    monkeypatch.setattr(apart, "_PYTHONS_OWN_BYTES", 0)
    bomb = writers.dbc(ROWS, copies=40_000)
    source = Source("sent", tmp_path, content=bomb)
    assert len(apart.run_apart(source, "dbc", bomb, 200 * 10**6, 10)) > 518 * 40_000
    with pytest.raises(InputError, match="this DBC file is damaged"):
        apart.run_apart(source, "dbc", bomb, 50 * 10**6, 10)


def test_a_dbf_in_utf8_with_a_letter_cut_in_two():
    content = writers.dbf(ROWS, "utf-8").replace("Graças ".encode(), "Graças".encode() + b"\xc3")
    assert read_table(held(content)).text("name")[0] == "São João"


def test_a_zip_that_also_holds_a_dictionary_or_another_table():
    files = {"2023.csv": "id\n1\n", "2023.ods": "", "Dicionário.xls": ""}
    assert read_table(held(zip_of(files))).account.notes() == ()
    both = zip_of(files | {"2024.dbc": writers.dbc(ROWS)})
    assert (
        "only '2023.csv' was read, and not '2024.dbc'" in read_table(held(both)).account.notes()[0]
    )
    assert cells(held(both, "2024.dbc")) == ROWS


def tar():
    with tarfile.open(fileobj=(content := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("casos.csv"))
    return content.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (tar(), "packed in a way that Atalaia cannot read"),
        (gzip.compress(gzip.compress(b"id\n1\n")), "Unpack it first"),
        (zip_of({"xl/workbook.bin": ""}), "save it as XLSX or CSV"),
        (b"\x09\x08\x08\0\0\0\x10\0", "save it as XLSX or CSV"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "has a password"),
        (zip_of({"content.xml": "", "META-INF/manifest.xml": "<encryption-data/>"}), "password"),
        (b"<!DOCTYPE html><html><body>Sessao expirada</body></html>", "web page with no table"),
        (b'<?xml version="1.0"?><casos><caso/></casos>', "this XML is not a spreadsheet"),
        (b'<?xml version="1.0"?><!DOCTYPE a [<!ENTITY a "b">]><Workbook/>', "XML file is damaged"),
    ],
    ids=["tar", "twice", "xlsb", "biff", "locked", "locked ods", "login", "xml", "entity"],
)
def test_what_cannot_be_read_says_what_to_do(content, message):
    with pytest.raises(InputError, match=message):
        read_table(held(content))


def test_a_csv_may_begin_like_a_tag_and_html_with_a_title():
    assert read_table(held(b"Casos\n<table><tr><td>id<tr><td>7</table>")).text("id") == ["7"]
    assert read_table(held(b"<1 ano,id\n3,7\n")).text("id") == ["7"]
