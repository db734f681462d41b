"""Long tables that are dated by a column of weeks or months, as InfoDengue's are."""

import re
from collections.abc import Sequence
from dataclasses import replace

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted, column_name
from atalaia.ingest.files.sheet import Sheet
from atalaia.ingest.layouts.grid import GridLine
from atalaia.ingest.values.periods import period_label, unit_named
from atalaia.ingest.values.text import as_text, squeezed

_YEAR_HEADER = re.compile(r"(?:mmwr|epi\w*|iso)year|(?:ano|anio|year)(?:epi\w*|se)|anio")
_TOWN_CODES = ("municipiogeocodigo", "geocode", "geocodigo")
_ESTIMATES = Message(
    "layouts.estimates",
    "The cases are those notified so far (casos), and not InfoDengue's estimate (casos_est).",
)


def with_periods(
    source: str, sheet: Sheet, wanted: Wanted, start: Sequence[GridLine]
) -> tuple[Sheet, Wanted]:
    """Name the column of periods as the date, if the table has no other. `start` shows its rows."""
    headers = list(map(as_text, sheet.headers))
    known = {squeezed(one): one for one in headers}
    is_infodengue = "casos" in known and bool(known.keys() & {"datainise", "casosest"})
    if not is_infodengue and not any(unit_named(one) in ("week", "month") for one in headers):
        return sheet, wanted
    reading, layout = wanted.reading, wanted.layout(source, headers)
    chosen = {column_name(ours): theirs for ours, theirs in reading.columns.items()}
    taken = {*layout.ignored, *(at[0] for at in layout.found.values())}
    free = [one for at, one in enumerate(headers) if at not in taken]
    names, ignore = {}, list(reading.ignore)
    years = [one for one in free if _YEAR_HEADER.fullmatch(squeezed(one))]
    if len(years) == 1 and "year" not in layout.found:
        names["year"] = years[0]
    if not layout.found.keys() & {"date", "onset", "notified"}:
        has_years = "year" in layout.found or "year" in names
        dated = [one for one in free if _has_periods(one, start, has_years)]
        weeks = [one for one in dated if unit_named(one) == "week"]
        if dated := weeks or dated or [one for one in free if squeezed(one) == "datainise"]:
            # SINAN has the week of notification before that of the first symptoms.
            names["date"] = max(dated, key=lambda one: squeezed(one) == "sempri")
    if is_infodengue:
        town = next((known[one] for one in _TOWN_CODES if known.get(one) in free), None)
        if town and "area" not in layout.found:
            names["area"] = town
        if (
            "date" in names
            and "id" in known
            and "id" not in chosen
            and known["id"] not in chosen.values()
        ):
            ignore.append(known["id"])  # it names the row, and not a place
        if "casosest" in known and "cases" not in chosen:
            sheet = replace(sheet, warnings=(*sheet.warnings, _ESTIMATES))
    return sheet, replace(wanted, reading=replace(reading, columns=names | chosen, ignore=ignore))


def _has_periods(header: str, start: Sequence[GridLine], has_years: bool) -> bool:
    if unit_named(header) not in ("week", "month"):
        return False
    top = next((at for at, line in enumerate(start) if header in line.texts), None)
    if top is None:
        return False
    cells = [line.text(start[top].texts.index(header)) for line in start[top + 1 :][:10]]
    labels = [one for one in map(period_label, cells) if one and one.number is not None]
    return 2 * sum(bool(one.year) or has_years for one in labels) > len(cells)
