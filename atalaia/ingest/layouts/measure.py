"""What the numbers of a table count, and which column has them."""

import re
from collections.abc import Collection
from typing import Literal, NoReturn

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.columns import Wanted, column_name
from atalaia.ingest.layouts.crosstab import MEASURE_LINE, Crosstab
from atalaia.ingest.layouts.labels import is_total, is_unknown
from atalaia.ingest.values.text import listing, plain, quoted

Measure = Literal["cases", "population"]

_RESIDENTS = re.compile(r"(?:^|-_)(?:estimativas?_d[ae]_)?(?:populac|population|pessoas_resid)")
_NO_COUNT = re.compile(
    r"(?:^|-_)(?:taxa|tx|incidencia|incidence|coef|media|valor|dias|propor|percent|cobertura|rate"
    r"|densidade|area_)|%|mil_pessoas"
)
_NO_CASES = re.compile(r"descart|discard|negativ")


def measure_of(table: Crosstab, wanted: Wanted) -> Measure:
    """The titles tell. Without them, it is what the command asks for."""
    said = [*table.titles, *table.header.texts[1:2]] if table.system else table.titles
    if any(_RESIDENTS.search(plain(one)) for one in said):
        has_cases = "cases" in wanted.layout(table.grid.source, table.header.texts).found
        is_titled = bool(table.system) and not has_cases
        return "population" if is_titled or "population" in wanted.extra else "cases"
    asked = "population" in wanted.extra and not (table.system and table.titles)
    return "population" if asked else "cases"


def check_is_count(table: Crosstab, header: str | None) -> None:
    """Rates would be scanned as if they were cases, wherever they are whole numbers."""
    if header is not None:
        said = [header]
    elif table.system == "SIDRA":
        said = table.titles[1:]
    else:  # TabNet's line is "Taxa por Município e Ano"
        said = [one for one in table.titles if MEASURE_LINE.fullmatch(one)]
    for one in said:
        if _NO_COUNT.search(plain(one)):
            _fail(
                table,
                Message(
                    "layouts.not_counts",
                    "{what} is not a number of cases or of people. Export the counts themselves.",
                    what=quoted(one),
                ),
            )


def check_columns(table: Crosstab, ignore: Collection[str]) -> None:
    """A mistyped heading would lose its column's cases, and a repeated one would double them."""
    ignored, seen = set(map(column_name, ignore)), set()
    for at in range(min(table.across, default=0), max(table.across, default=-1) + 1):
        header, heading = table.header.texts[at], table.across.get(at)
        if column_name(header) in ignored or is_total(header) or is_unknown(header):
            continue
        if heading is None or heading in seen:
            _fail(
                table,
                Message(
                    "layouts.odd_column",
                    "among its columns of dates, {header} is no date like the others, or is there "
                    "twice. Correct it, or give --ignore {header}.",
                    header=quoted(header),
                ),
            )
        seen.add(heading)


def counted_column(table: Crosstab, measure: Measure) -> tuple[str, list[Message]]:
    """The header of the only column of counts, or else that of their total, with a note."""
    headers = table.header.texts[1:]
    parts = [one for one in headers if not is_total(one)]
    if len(headers) == 1 or (len(parts) == 1 and not _NO_CASES.search(plain(parts[0]))):
        check_is_count(table, headers[0])
        return headers[0], []
    if parts == headers or any(_NO_CASES.search(plain(one)) for one in parts):
        _fail(
            table,
            Message(
                "layouts.which_column",
                "it has the columns {headers}. Say which one to count, as in --column {example}, "
                "or export only that one.",
                headers=listing(headers, 8),
                example=quoted(f"{measure}={headers[0]}"),
            ),
        )
    check_is_count(table, None)
    total = next(filter(is_total, headers))
    note = Message(
        "layouts.total_used",
        "The counts are those of the column {total}, which adds up {headers}.",
        total=quoted(total),
        headers=listing(parts, 8),
    )
    return total, [note]


def _fail(table: Crosstab, cause: Message) -> NoReturn:
    raise InputError(joined([table.grid.source, cause], ": "))
