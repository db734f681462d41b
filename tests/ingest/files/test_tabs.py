"""What a spreadsheet shows is what is read: merged, repeated, hidden and padded cells."""

import pytest

from atalaia import InputError
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.tables import read_table
from tests.ingest.files import writers
from tests.ingest.files.writers import xml_book, xml_cell, zip_of


def read(content, part=None):
    table = read_table(HeldFile("casos.xls", content, part))
    return list(zip(table.rows, *map(table.text, ("id", "name", "cases")), strict=True))


def cell(text, attributes='office:value-type="string"'):
    return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"


def number(value, shown, attributes=""):
    return cell(shown, f'office:value-type="float" office:value="{value}" {attributes}')


def row(cells, repeat=1):
    return f'<table:table-row table:number-rows-repeated="{repeat}">{cells}</table:table-row>'


HEADER = row(cell("id") + cell("nome") + cell("casos"))
BLANKS = '<table:table-cell table:number-columns-repeated="16000"/>'


def ods(rows, before=""):
    sheet = f'<table:table table:name="Casos">{HEADER}{rows}</table:table>'
    return zip_of(
        {"content.xml": f"<office:document-content>{before}{sheet}</office:document-content>"}
    )


def test_an_ods_as_libreoffice_saves_it():
    note = "<office:annotation><text:p>ver</text:p></office:annotation><text:p>"
    hidden = (
        '<style:style style:name="h"><style:table-properties table:display="false"/></style:style>'
        f'<table:table table:name="Old" table:style-name="h">{HEADER}{row(cell("1"))}'
        "</table:table>"
    )
    merged = cell("Boa<text:s/><text:span>Vista</text:span>", 'table:number-rows-spanned="2"')
    error = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    rows = [
        row(number(7, "007") + merged.replace("<text:p>", note) + number(1200, "1.200") + BLANKS),
        row(number(1310100, "01310-100") + "<table:covered-table-cell/>" + cell("#N/D", error)),
        row(BLANKS, 3),
        row(number(5, "5", 'table:number-columns-repeated="3"'), 2),
        row(BLANKS, 1_048_000),
    ]
    assert read(ods("".join(rows), hidden)) == [
        (2, "007", "Boa Vista", "1200"),
        (3, "01310100", "Boa Vista", "#N/D"),
        (7, "5", "5", "5"),
        (8, "5", "5", "5"),
    ]
    assert read(ods("", hidden), "old") == [(2, "1", "", "")]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (row(cell("1"), 10**9), "more than 1,048,576 rows"),
        (row(cell("1", 'table:number-columns-repeated="999999999"')), "more than 2,000 columns"),
        (row(cell("1", 'table:number-columns-repeated="2000"'), 10**6), "50,000,000 cells"),
        (row(cell('<text:s text:c="9999999999"/>')), "characters in one cell"),
        (row(cell("1"), -1), "this ODS file is damaged"),
        ("<a>" * 1000 + "</a>" * 1000, "this ODS file is damaged"),
        (row(cell("1") * 2 + '<table:table-cell table:formula="of:=1"/>'), "no saved value"),
    ],
    ids=["rows", "columns", "cells", "spaces", "negative", "deep", "formula"],
)
def test_an_ods_that_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read(ods(rows))


def test_the_sheets_and_merged_cells_of_an_xls():
    book = writers.xls_book(writers.ROWS)
    sheet = book.add_sheet("Óbitos")
    for column, header in enumerate(["id", "nome", "casos"], 2):
        sheet.write(1, column, header)
    sheet.write(2, 2, 260960012345.0)
    sheet.write(3, 2, 2)
    sheet.write_merge(2, 3, 3, 3, "Pina")
    sheet.write_merge(2, 3, 4, 4, 9)
    with pytest.raises(InputError, match="more than one sheet: 'Casos', 'Óbitos'"):
        read(writers.saved(book))
    expected = [(3, "260960012345", "Pina", "9"), (4, "2", "Pina", "#MERGED!")]
    assert read(writers.saved(book), "obitos") == expected
    book.get_sheet(0).visibility = 1
    assert read(writers.saved(book)) == expected


def test_an_error_in_an_xls_is_not_taken_for_a_blank_in_silence():
    book = writers.xls_book(writers.ROWS)
    assert read_table(HeldFile("casos.xls", writers.saved(book))).account.notes() == ()
    book.get_sheet(0).write(5, 0, "9")
    book.get_sheet(0).row(5).set_cell_error(1, "#N/A!")
    (note,) = read_table(HeldFile("casos.xls", writers.saved(book))).account.notes()
    assert "(first: row 6, column 2)" in note


def test_an_xml_workbook_skips_cells_and_rows():
    comment = "<Comment><Data>ver</Data></Comment></Cell>"
    first = xml_cell(7, 'ss:StyleID="z"') + xml_cell("Pina", 'ss:MergeDown="1"') + xml_cell(3)
    second = xml_cell(8).replace("</Cell>", comment) + xml_cell(4, 'ss:Index="3"')
    third = xml_cell(9, 'ss:MergeAcross="1"') + xml_cell(5)
    content = xml_book(
        '<Styles><Style ss:ID="z"><NumberFormat ss:Format="000"/></Style></Styles>'
        f"<Worksheet><Table><Row>{''.join(map(xml_cell, ['id', 'nome', 'casos']))}</Row>"
        f'<Row ss:Index="5">{first}</Row><Row>{second}</Row><Row>{third}</Row></Table></Worksheet>'
    )
    assert read(content) == [(5, "007", "Pina", "3"), (6, "8", "Pina", "4"), (7, "9", "", "5")]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_html_as_web_systems_write_it(encoding):
    page = """
        <html><head><style>td { color: red }</style></head><body>
        <table><tr><td>Secretaria<td>
          <TABLE><THEAD><TR><TH COLSPAN=3>Casos<TR><TH>id<TH><b>nome</b><TH>casos<TBODY>
          <TR><TD>="007"<TD ROWSPAN=2>S&atilde;o<br>João&nbsp;<TD>3<script>a = "<td>"</script>
          <!-- <tr><td>1 -->
          <TR><TD>8<TD rowspan="2">4
          <TR><TD>9<TD>Pina
          <TR><TD COLSPAN=3>Fonte: dados gerados</TABLE>
        </table></body></html>"""
    assert read(page.encode(encoding)) == [
        (3, "007", "São João", "3"),
        (4, "8", "São João", "4"),
        (5, "9", "Pina", "#MERGED!"),
    ]


def test_html_with_a_table_for_each_page_is_not_read_in_part():
    content = b"<table><tr><td>id<td>nome<td>casos<tr><td>1<td>Pina<td>2</table>" * 2
    with pytest.raises(InputError, match="more than one sheet: '1', '2'"):
        read(content)
    assert read(content, "2") == [(2, "1", "Pina", "2")]
