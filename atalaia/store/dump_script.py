"""Runs the SQL that pg_restore prints, fitted to the database that receives it.

A dump names PostGIS's types and functions with their schema, as in `public.geometry`. A managed
database often has them in another schema. Statements are changed to match, and rows never are.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from atalaia.store.database import Connection, execute, scalar

_SCHEMA = rb'(?:"(?:[^"]|"")+"|\w+)'
_GEOMETRY_COLUMN = re.compile(rb"^    \w+ (%b)\.geometry\b" % _SCHEMA, re.MULTILINE)
_START_OF_ROWS = re.compile(rb"COPY .* FROM stdin;\s*")
_END_OF_ROWS = (b"\\.\n", b"\\.\r\n")
# Two commands that are psql's own, and a setting that servers before release 17 do not know.
_LEFT_OUT = (b"\\restrict ", b"\\unrestrict ", b"SET transaction_timeout ")


def run_script(connection: Connection, script: Iterable[bytes]) -> None:
    """The script has the tables' definitions first, then their rows, and then their indexes."""
    here = scalar(connection, "postgis_schema").encode()
    names = {row["name"].encode() for row in execute(connection, "postgis_names")}
    there = None
    lines = iter(script)
    while True:
        statements, copy = _until_rows(lines)
        if there is None and (column := _GEOMETRY_COLUMN.search(statements)):
            there = column[1]
        if there not in (None, here):
            statements, copy = (_moved(one, there, here, names) for one in (statements, copy))
        connection.execute(statements, prepare=False)
        if not copy:
            return
        with connection.cursor() as cursor, cursor.copy(copy) as table:
            for rows in _in_blocks(takewhile(lambda line: line not in _END_OF_ROWS, lines)):
                table.write(rows)


def _until_rows(lines: Iterator[bytes]) -> tuple[bytes, bytes]:
    """The statements before the next table's rows, and its COPY, which is empty at the end."""
    statements: list[bytes] = []
    for line in lines:
        if _START_OF_ROWS.fullmatch(line):
            return b"".join(statements), line
        if not line.startswith(_LEFT_OUT):
            statements.append(line.replace(b"CREATE SCHEMA ", b"CREATE SCHEMA IF NOT EXISTS "))
    return b"".join(statements), b""


def _moved(statements: bytes, there: bytes, here: bytes, names: set[bytes]) -> bytes:
    """Change the schema in front of each of PostGIS's `names`, and of each operator."""

    def move(found: re.Match[bytes]) -> bytes:
        name = found[1]
        return here + b"." + name if not name or name.strip(b'"') in names else found[0]

    return re.sub(
        rb'(?<![\w."])%b\.("\w+"|\w+|(?=[-&<>=~@|]))' % re.escape(there), move, statements
    )


def _in_blocks(rows: Iterator[bytes], size: int = 1 << 17) -> Iterator[bytes]:
    block = bytearray()
    for row in rows:
        block += row
        if len(block) >= size:
            yield bytes(block)
            block.clear()
    yield bytes(block)
