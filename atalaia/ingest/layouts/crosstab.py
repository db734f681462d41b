"""Finding a table with its periods as columns, or one that TabNet wrote."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from atalaia.ingest.columns import Wanted
from atalaia.ingest.layouts.grid import CellGrid, GridLine
from atalaia.ingest.layouts.headings import (
    Heading,
    headings,
    period_line,
    title_year,
    with_years_above,
)
from atalaia.ingest.layouts.labels import is_total, is_town, is_unknown
from atalaia.ingest.values.dates import looks_like_day
from atalaia.ingest.values.periods import Unit, period_label, unit_named
from atalaia.ingest.values.text import MISSING, plain

_VALUE = re.compile(r"[-+]?\d[\d., ]*|[-\u2013\u2014]|\.{2,3}|X")
MEASURE_LINE = re.compile(r"[^:]* (?:por|segundo|by|per) [^:]*")
_COUNTED = re.compile(
    r"(?:^|_)(?:casos|cases|notific|obitos|intern|freq|total|nascim|populacao|confirmad|qt|quant)"
)


@dataclass(frozen=True)
class Crosstab:
    """A table whose cells are counts. `system` is TabNet or SIDRA, or None for any other.

    `across` gives the columns that are periods, and `towns` those that are municipalities.
    """

    grid: CellGrid
    system: str | None
    titles: list[str]
    header: GridLine
    body: list[GridLine]
    across: dict[int, Heading] = field(default_factory=dict)
    towns: tuple[int, ...] = ()


def is_value(text: str) -> bool:
    """Whether it is a number, or a sign that stands in place of one."""
    return text in MISSING or bool(_VALUE.fullmatch(text))


def find_crosstab(grid: CellGrid, wanted: Wanted) -> Crosstab | None:
    """The whole file is read only once its first rows have shown the layout."""
    for at, line in enumerate(grid.start):
        below = [one for one in grid.start[at + 1 :] if one.filled > 1]
        if line.filled > 1 and below and (found := _with_header(grid, at, below)):
            lines = grid.lines()
            titles = [" ".join(filter(None, one.texts)) for one in lines[:at]]
            found = replace(found, titles=titles, header=lines[at], body=lines[at + 1 :])
            return found if _needs_arranging(found, wanted) else None
        widest = max((one.filled for one in below[:5]), default=0)
        if line.filled > 1 and line.filled + (not line.texts[0]) >= widest:
            return None  # an ordinary header
    return None


def _with_header(grid: CellGrid, at: int, below: list[GridLine]) -> Crosstab | None:
    header = grid.start[at]
    titles = [" ".join(filter(None, one.texts)) for one in grid.start[:at]]
    across = headings(header.texts, _unit_in(titles), title_year(titles))
    towns = tuple(n for n, one in enumerate(header.texts) if is_town(one))
    is_tabnet = _is_tabnet(titles, header, below)
    if not is_tabnet and not _is_wide(header, sorted(across) or towns, below):
        return None
    if across and at:
        across = with_years_above(across, grid.start[at - 1].texts)
    system = "TabNet" if is_tabnet else None
    return Crosstab(grid, system, titles, header, [], across, () if across else towns)


def _unit_in(titles: Sequence[str]) -> Unit | None:
    words = {word for one in titles for word in re.split(r"[\W_]+", plain(one))}
    if words & {"semana", "semanas", "week", "weeks"} or words >= {"sem", "epid"} or "SE" in titles:
        return "week"
    return "month" if words & {"mes", "meses", "month", "months"} else None


def _is_wide(header: GridLine, columns: Sequence[int], below: list[GridLine]) -> bool:
    """Two rows of a line list may both have several dates, but then neither has counts."""
    if not 2 <= len(columns) < len(header.texts) or "" in header.texts[columns[0] : columns[-1]]:
        return False
    cells = [text for line in below[:10] for at in columns if (text := line.text(at))]
    counts = [one for one in cells if is_value(one) and not _is_date(one)]
    return 2 * len(counts) > len(cells) and all(is_value(below[0].text(at)) for at in columns[:2])


def _is_date(text: str) -> bool:
    return looks_like_day(text) or (len(text) == 6 and period_label(text) is not None)


def _is_tabnet(titles: Sequence[str], header: GridLine, below: list[GridLine]) -> bool:
    """One column of labels, and then only numbers. A title or the labels must also be TabNet's."""
    first = below[0]
    if len(first.texts) != len(header.texts) or not all(map(is_value, first.texts[1:])):
        return False
    if is_total(header.texts[0]) or is_town(header.texts[0]):
        return False
    labels = [one.texts[0] for one in below[:10] if len(one.texts) == len(header.texts)]
    labels = [one for one in labels if not is_total(one) and not is_unknown(one)]
    by_period = unit_named(header.texts[0]) is not None
    known = [one for one in labels if is_town(one) or (by_period and period_label(one))]
    if period_line(titles) or any(map(MEASURE_LINE.fullmatch, titles)):
        return by_period or not is_value(first.texts[0])
    return 2 * len(known) > len(labels)


def _needs_arranging(table: Crosstab, wanted: Wanted) -> bool:
    """An ordinary table may have a title, or a few columns that are named for years."""
    found = wanted.layout(table.grid.source, table.header.texts).found
    has_counts = bool(found.keys() & {"cases", "positive"})
    has_counts |= "population" in found and "population" in wanted.extra
    if table.system is None:
        is_dated = bool(found.keys() & {"date", "onset", "notified"})
        return not has_counts and (bool(table.towns) or not is_dated)
    if (
        "prevalence" in found
        or table.across
        or table.towns
        or any(is_total(one.texts[0]) for one in table.body)
    ):
        return True
    if has_counts:
        has_dashes = len(table.header.texts) == 2 and any(one.text(1) == "-" for one in table.body)
        return (has_dashes or period_line(table.titles) is not None) and "date" not in found
    return any(_COUNTED.search(plain(one)) for one in table.header.texts[1:])
