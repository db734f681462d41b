"""Tables from IBGE's SIDRA, whose header takes several rows."""

import re
from itertools import accumulate, takewhile

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.layouts.crosstab import Crosstab, is_value
from atalaia.ingest.layouts.grid import CellGrid, GridLine
from atalaia.ingest.layouts.headings import Heading
from atalaia.ingest.layouts.labels import code_and_name, is_total
from atalaia.ingest.values.periods import period_label
from atalaia.ingest.values.text import listing, plain, squeezed

_TITLE = re.compile(r"Tabela \d+ - ")
_VARIABLE = re.compile(r"variavel_-_(.*)")
_RESIDENTS = re.compile(r"populacao(?!.*(?:percentual|%))")
_CODE = "cod"
_COUNTRY = ("Brasil", "Norte", "Nordeste", "Sudeste", "Sul", "Centro-Oeste")


def find_sidra(grid: CellGrid) -> Crosstab | None:
    """The table's totals, with a column for each year."""
    if not grid.start or not _TITLE.match(grid.start[0].texts[0]):
        return None
    if not any(one.filled > 1 and "ano" in _words(one.texts[-1]) for one in grid.start[1:5]):
        return None
    lines = grid.lines()
    titles, lines = [lines[0].texts[0]], lines[1:]
    # Each variable is a table of its own, under the one before.
    starts = [at for at, one in enumerate(lines) if _VARIABLE.match(plain(one.texts[0]))]
    if starts:
        people = [at for at in starts if _RESIDENTS.search(plain(lines[at].texts[0]))]
        start = (people or starts)[0]
        titles.append(lines[start].texts[0].partition(" - ")[2])
        lines = lines[start + 1 : next((at for at in starts if at > start), None)]
    if not lines or (lead := len(lines[0].texts) - 1) < 1:
        return None
    top = lines[0]
    levels = list(takewhile(lambda one: one.texts[0] in ("", top.texts[0]), lines[1:]))
    rows = list(takewhile(lambda one: len(one.texts) > lead, lines[1 + len(levels) :]))
    if not levels or not rows or not is_value(rows[0].text(lead)):
        return None
    columns = _columns(grid.source, levels, lead, max(len(one.texts) for one in levels))
    titles += [part for parts in columns.values() for part in parts if is_residents(part)][:1]
    years = [next(filter(_is_year, parts), parts[-1]) for parts in columns.values()]
    names = [top.texts[lead - 1], *years]
    body = [
        GridLine(one.number, [label, *map(one.cell, columns)], [label, *map(one.text, columns)])
        for one, label in _finest(top, rows, lead)
    ]
    across: dict[int, Heading] = {
        at: year for at, one in enumerate(names) if at and (year := period_label(one))
    }
    return Crosstab(grid, "SIDRA", titles, GridLine(top.number, names, names), body, across)


def _words(text: str) -> list[str]:
    return plain(text).split("_")


def _is_year(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}", text))


def is_residents(text: str) -> bool:
    return bool(_RESIDENTS.match(plain(text)))


def _carried(left: str, own: str) -> str:
    """A header that spans several columns is written only over the first."""
    return own or left


def _columns(
    source: str, levels: list[GridLine], lead: int, width: int
) -> dict[int, tuple[str, ...]]:
    """The columns to keep, with their headers. Total is kept, and not its men and women too."""
    filled = [accumulate(map(one.text, range(lead, width)), _carried) for one in levels]
    columns = dict(enumerate(zip(*filled, strict=True), lead))
    for level in range(len(levels)):
        parts = dict.fromkeys(one[level] for one in columns.values())
        if len(parts) == 1 or all(map(_is_year, parts)):
            continue
        if not (whole := [one for one in parts if is_total(one) or is_residents(one)]):
            cause = Message(
                "layouts.sidra_no_total",
                "it has columns for {parts}, and none for their total. In SIDRA, choose Total.",
                parts=listing(parts, 4),
            )
            raise InputError(joined([source, cause], ": "))
        columns = {at: one for at, one in columns.items() if one[level] == whole[0]}
    return columns


def _finest(top: GridLine, rows: list[GridLine], lead: int) -> list[tuple[GridLine, str]]:
    """The rows of the smallest places, and their labels. Brazil and a state are sums of those."""
    names = list(map(squeezed, top.texts[:lead]))
    labels = [one.texts[lead - 1] for one in rows]
    if _CODE in names:
        codes = [one.texts[names.index(_CODE)] for one in rows]
        labels = [f"{code} {name}" for code, name in zip(codes, labels, strict=True)]
        sizes = list(map(len, codes))
    else:  # only a place within a state is followed by that state
        sizes = [
            (one != "Brasil") + (one not in _COUNTRY) + (code_and_name(one)[1] != one)
            for one in labels
        ]
    finest = max(sizes)
    return [(rows[at], labels[at]) for at, size in enumerate(sizes) if size == finest]
