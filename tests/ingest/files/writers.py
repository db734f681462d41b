"""Generated files in the formats that departments download. No reader's code writes them."""

import io
import struct
import zipfile
from datetime import date
from html import escape

import shapefile
import xlwt
from odf import opendocument, table, text

HEADERS = ["ID", "Nome", "x", "Data"]
ROWS = [("007", "São João", 171.234, date(2020, 3, 5)), ("8", "Graças", -2.5, date(2020, 4, 1))]


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def xls_book(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Casos")
    for at, row in enumerate([["Secretaria de Saúde"], [], HEADERS, *rows]):
        for column, cell in enumerate(row):
            shown = "DD/MM/YYYY" if isinstance(cell, date) else "General"
            sheet.write(at, column, cell, xlwt.easyxf(num_format_str=shown))
    return book


def xls(rows):
    return saved(xls_book(rows))


def ods(rows):
    book, sheet = opendocument.OpenDocumentSpreadsheet(), table.Table(name="Casos")
    for row in [["Secretaria de Saúde"], [], HEADERS, *rows]:
        sheet.addElement(line := table.TableRow())
        for value in row:
            if isinstance(value, date):
                cell = table.TableCell(valuetype="date", datevalue=value.isoformat())
            elif isinstance(value, str):
                cell = table.TableCell(valuetype="string")
            else:
                cell = table.TableCell(valuetype="float", value=value)
            cell.addElement(text.P(text=value if isinstance(value, str) else "###"))
            line.addElement(cell)
    book.spreadsheet.addElement(sheet)
    book.write(content := io.BytesIO())
    return content.getvalue()


def html(rows):
    lines = ("".join(f"<td>{escape(str(cell))}</td>" for cell in row) for row in [HEADERS, *rows])
    return f"<h1>Casos</h1><table><tr>{'</tr><tr>'.join(lines)}</tr></table>".encode("cp1252")


def xml_book(sheets):
    return (
        '\n<?xml version="1.0"?><?mso-application progid="Excel.Sheet"?>'
        '<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet" '
        f'xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet">{sheets}</Workbook>'
    ).encode()


def xml_cell(value, attributes=""):
    kind = {str: "String", date: "DateTime"}.get(type(value), "Number")
    value = f"{value}T00:00:00.000" if kind == "DateTime" else escape(str(value))
    return f'<Cell {attributes}><Data ss:Type="{kind}">{value}</Data></Cell>'


def xml(rows):
    lines = "".join(f"<Row>{''.join(map(xml_cell, row))}</Row>" for row in [HEADERS, *rows])
    return xml_book(f'<Worksheet ss:Name="Casos"><Table>{lines}</Table></Worksheet>')


def dbf(rows, encoding="cp1252"):
    with shapefile.Writer(dbf=(content := io.BytesIO()), encoding=encoding) as writer:
        for name, kind, decimals in zip(HEADERS, "CCND", (0, 0, 3, 0), strict=True):
            writer.field(name, kind, 30, decimals)
        for row in rows:
            writer.record(*row)
    return content.getvalue()


def imploded(content, copies=0):
    """PKWARE's implode, as Mark Adler's blast.c describes it, with every byte written plainly.

    Each of the `copies` then repeats the last byte 518 times. Bits fill a byte from its low end.
    """
    plain = "".join(f"0{f'{byte:08b}'[::-1]}" for byte in content)
    bits = plain + "100000000111111111000000" * copies + "1000000011111111"
    return b"\0\6" + int(bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little")


def dbc(rows, copies=0):
    content = dbf(rows)
    size = struct.unpack_from("<H", content, 8)[0]
    return content[:size] + bytes(4) + imploded(content[size:], copies)


def zip_of(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, one in files.items():
            archive.writestr(name, one)
    return content.getvalue()


WRITERS = {"XLS": xls, "ODS": ods, "HTML": html, "XML": xml, "DBC": dbc}
