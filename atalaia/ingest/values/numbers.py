"""Numbers as Brazilian and English spreadsheets write them. Nothing ambiguous is guessed."""

import re
from contextlib import suppress
from decimal import Decimal
from itertools import compress
from typing import Literal

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, as_texts

Kind = Literal["count", "degrees", "projected"]

_NUMERIC_COLUMNS = ("lon", "lat", "x", "y", "cases", "controls", "population", "tested", "positive")
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": Message("numbers.point", "point"), ",": Message("numbers.comma", "comma")}
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", re.ASCII)
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER.items()
}
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00a0\u202f\u2009\u2019", "--   '")


def read_numbers(table: Table, name: str, kind: Kind, blank_ok: bool = False) -> Floats:
    """A column of finite numbers. Errors never show a coordinate, which may be someone's home."""
    column = table.column(name)
    if blank_ok and (blank := (column.isna() | column.isin([*MISSING, " "])).to_numpy()).any():
        values = np.full(len(column), np.nan)
        if not blank.all():
            values[~blank] = read_numbers(table.only(~blank), name, kind)
        return values
    if pd.api.types.is_numeric_dtype(column):
        values = column.to_numpy(float, na_value=np.nan)
        table.refuse(np.isnan(values), empty_cause(name, kind), name)
    else:
        cells = _cells(table, name)
        if not all(cells):
            table.refuse(np.array(cells, object) == "", empty_cause(name, kind), name)
        # A workbook's numbers are numbers already, though text may stand among them.
        typed = np.zeros(len(cells), bool)
        if pd.api.types.infer_dtype(column) != "string":
            typed[:] = [type(cell) in (int, float, Decimal) for cell in column.tolist()]
        values = np.full(len(cells), np.nan)
        values[typed] = column.to_numpy()[typed]
        if not typed.all():
            cells = list(compress(cells, ~typed)) if typed.any() else cells
            mark = _decimal_mark(table.only(~typed), name, cells, kind)
            values[~typed] = _parse(cells, mark, thousands=kind != "degrees")
            if any(mark in cell for cell in cells):
                table.account.understood[
                    Message("numbers.decimal_mark", "Decimal mark in {name}", name=name)
                ] = _MARK_NAMES[mark]
    if kind == "count":
        table.refuse(
            ~np.isfinite(values),
            Message(
                "numbers.not_a_number",
                "{name} is {cell}, which is not a number.",
                name=name,
                cell="…",
            ),
            name,
        )
    table.refuse(
        ~np.isfinite(values),
        Message(
            "numbers.unlike_the_rest",
            "{name} is not a number written like the rest of its column, such as -8.2835 or "
            "-8,2835.",
            name=name,
        ),
        name,
    )
    return values


def _parse(cells: list[str], mark: str, thousands: bool) -> Floats:
    """NaN for what is not a number. Degrees have no thousands: in them a second mark is damage."""
    text = "|".join(cells)
    if re.fullmatch(rf"[-0-9|{mark}]*", text) and text.count("|") == len(cells) - 1:
        with suppress(ValueError):  # the usual file, read at once
            return np.array(text.replace(mark, ".").split("|"), dtype=float)
    plain = str.maketrans(mark, ".", _OTHER[mark] + " '" if thousands else "")
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if _SPELLINGS[mark].fullmatch(cell):
            with suppress(ValueError):
                values[row] = float(cell.translate(plain))
    return values


def empty_cause(name: str, kind: Kind) -> Message:
    if kind == "count":
        return Message(
            "numbers.empty_count", "{name} is empty. Write 0 if there are none.", name=name
        )
    return Message("numbers.empty", "{name} is empty. Fill it in or remove the row.", name=name)


def negative_cause(name: str) -> Message:
    return Message(
        "numbers.negative", "{name} is {cell}, and cannot be negative.", name=name, cell="…"
    )


def not_tests_cause(name: str) -> Message:
    return Message(
        "numbers.not_tests",
        "{name} is {cell}, which is not a number of tests.",
        name=name,
        cell="…",
    )


def _cells(table: Table, name: str) -> list[str]:
    cells = as_texts(table.column(name).tolist())
    return cells if "".join(cells).isascii() else [cell.translate(_TYPOGRAPHY) for cell in cells]


def _shown_mark(cells: list[str]) -> str | None:
    """The decimal mark of the first cell that reads one way only."""
    for cell in cells:
        if ("." in cell or "," in cell) and not _EITHER_WAY.fullmatch(cell):
            for mark, spelling in _SPELLINGS.items():
                if spelling.fullmatch(cell):
                    return mark
    return None


def _decimal_mark(table: Table, name: str, cells: list[str], kind: Kind) -> str:
    """Settle the mark for a whole column: 1.234 is a thousand in Brazil and about one elsewhere."""
    if table.reading.decimal:
        return "." if table.reading.decimal == "point" else ","
    if kind == "degrees":
        text = "".join(cells)
        return max(".,", key=lambda mark: (text.count(mark), -text.find(mark)))
    if mark := _shown_mark(cells):
        return mark
    doubtful = next((i for i, cell in enumerate(cells) if _EITHER_WAY.fullmatch(cell)), None)
    if doubtful is None:
        return "."
    used = cells[doubtful][-4]
    columns = (table.frame[other].tolist() for other in _NUMERIC_COLUMNS if table.has(other))
    others = [
        [cell.strip().translate(_TYPOGRAPHY) for cell in column if isinstance(cell, str)]
        for column in columns
    ]
    elsewhere = set(map(_shown_mark, others)) - {None}
    if elsewhere == {_OTHER[used]} and (used == "," or table.delimiter != ","):
        return _OTHER[used]
    if kind == "projected" and (elsewhere == {used} or (used, table.delimiter) == (".", ",")):
        return used
    where = f"{name} ({cells[doubtful]})" if kind == "count" else name
    table.fail(
        Message(
            "numbers.doubtful_mark",
            "in {where}, {mark} may mark thousands or decimals. Give --decimal comma or --decimal "
            "point.",
            where=where,
            mark=repr(used),
        ),
        doubtful,
    )
