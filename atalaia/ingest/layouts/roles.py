"""What each row and column of a table of counts is for."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import pairwise

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted, column_name
from atalaia.ingest.layouts.body import check_totals, count_in, own_rows
from atalaia.ingest.layouts.crosstab import Crosstab
from atalaia.ingest.layouts.grid import GridLine
from atalaia.ingest.layouts.headings import (
    Heading,
    date_text,
    headings,
    is_within_a_year,
    title_year,
)
from atalaia.ingest.layouts.labels import is_total, is_town, is_unknown, names_places
from atalaia.ingest.layouts.measure import Measure
from atalaia.ingest.values.periods import PeriodLabel, period_label, unit_named
from atalaia.ingest.values.text import listing, quoted

# A reader that has a use for the cases of no known place names this among its further columns.
UNPLACED = "cases of no known place"
_COUNTS = {"cases", "positive", "tested", "controls", "population", "dead", "severe"}
_PLACES = {"area", "neighbourhood", "municipality", "postcode", "id", "lon", "x"}
_LAST_WEEKS, _LONG_GAP_WEEKS = 50, 8


@dataclass(frozen=True)
class TableRoles:
    """Columns are given by position. `spread` are those that get a row each.

    `down` gives, by row number, the period of each row that stands for one. `by_place` if the
    first column names areas. `year` is the title's, where it holds for the whole table.
    """

    rows: list[GridLine]
    kept: list[int]
    values: frozenset[int]
    spread: list[int]
    down: dict[int, Heading]
    by_place: bool
    year: int | None
    notes: list[Message]


def find_roles(table: Crosstab, wanted: Wanted, measure: Measure) -> TableRoles:
    """Cases of no known place or period are left out, and counted in a note."""
    headers = table.header.texts
    found = wanted.layout(table.grid.source, headers).found
    spread = [*table.across, *table.towns]
    if spread:
        values = [at for at, one in enumerate(headers) if at in spread or (at and _is_rest(one))]
    else:
        other = {at[0] for name, at in found.items() if name not in _COUNTS}
        values = [at for at in range(1, len(headers)) if at not in other]
    labels = [at for at in range(len(headers)) if at not in values]
    rows, totals = own_rows(table, labels)
    notes = check_totals(table, rows, totals, values)
    year, down = title_year(table.titles), _periods_down(table, rows)
    has_years = "year" in found and found["year"][0] in labels and not down
    if has_years or not is_within_a_year(periods := list((table.across or down).values())):
        year = None
    elif year and table.system:
        notes += _late_weeks(periods, year)
    is_named = bool(found.keys() & {*_PLACES, *map(column_name, wanted.extra)} - _COUNTS)
    by_place = not down and "id" not in found and _is_by_place(table, rows, labels, is_named)

    ignored = set(map(column_name, wanted.reading.ignore))
    counted = [at for at in values if not is_total(headers[at])] if spread else values[-1:]
    counted = [at for at in counted if column_name(headers[at]) not in ignored]
    sound = [at for at in counted if at in spread and not is_unknown(headers[at])]
    sound = [at for at in sound if down or _is_real(table.across.get(at), year)]
    drops = bool(down) or (UNPLACED not in wanted.extra and (by_place or names_places(headers[0])))
    lost = {one.number for one in rows if drops and is_unknown(one.texts[0])}
    lost |= {n for n, one in down.items() if not table.across and not _is_real(one, year)}
    cells = [(one.texts[0], [*map(one.text, counted)]) for one in rows if one.number in lost]
    rows = [one for one in rows if one.number not in lost]
    rest = [at for at in counted if spread and at not in sound]
    notes += _left_out(cells + [(headers[at], [one.text(at) for one in rows]) for at in rest])

    if measure == "population" and "year" not in wanted.extra and len(sound) > 1:
        sound = [max(sound, key=lambda at: str(table.across.get(at)))]
        notes.append(
            Message(
                "layouts.latest_year",
                "The population is that of the latest column, {header}.",
                header=quoted(headers[sound[0]]),
            )
        )
    kept = (labels if spread else list(range(len(headers))))[bool(down) :]
    return TableRoles(rows, kept, frozenset(values), sound, down, by_place, year, notes)


def _is_rest(header: str) -> bool:
    """A total, or TabNet's column for dates that are missing or absurd, such as <1975."""
    return is_total(header) or is_unknown(header) or header.startswith("<")


def _periods_down(table: Crosstab, rows: list[GridLine]) -> dict[int, Heading]:
    unit = unit_named(table.header.texts[0])
    if not (table.towns or (table.system and unit)):
        return {}
    found = headings([one.texts[0] for one in rows], unit, title_year(table.titles))
    return {rows[at].number: one for at, one in found.items()}


def _is_by_place(table: Crosstab, rows: list[GridLine], labels: list[int], is_named: bool) -> bool:
    first = table.header.texts[0]
    if labels[:1] != [0]:
        return False
    if 2 * sum(is_town(one.texts[0]) for one in rows) > len(rows):
        return True
    if len(labels) == 1:
        return names_places(first) or not table.system
    return not is_named and (not first or names_places(first))


def _is_real(heading: Heading | None, year: int | None) -> bool:
    """Week 53 of a year of 52, like a week still to come, holds cases of some other year."""
    if not isinstance(heading, PeriodLabel) or heading.unit not in ("week", "month"):
        return True
    label = period_label(date_text([heading], year))
    if label is None or label.year is None:
        return True
    try:
        return label.days()[0] <= datetime.now(UTC).date() + timedelta(1)
    except ValueError:
        return False


def _late_weeks(periods: list[Heading], year: int) -> list[Message]:
    """TabNet's period is the year of notification, so its last weeks may be of the year before."""
    labels = [one for one in periods if isinstance(one, PeriodLabel) and one.year is None]
    weeks = [one.number or 0 for one in labels if one.unit == "week" and _is_real(one, year)]
    return [
        Message(
            "layouts.late_week",
            "Week {week:d} comes long after week {before:d}. It is taken to be of {year:d}, but "
            "its cases may be of the year before. If so, remove it from the file.",
            week=week,
            before=before,
            year=year,
        )
        for before, week in pairwise(weeks)
        if week >= _LAST_WEEKS and week - before > _LONG_GAP_WEEKS
    ]


def _left_out(cells: list[tuple[str, list[str]]]) -> list[Message]:
    sums = [(label, sum(filter(None, map(count_in, texts)))) for label, texts in cells]
    note = Message(
        "layouts.unknown",
        "Left out, as their place or date is not known: {n} counted under {labels}.",
        n=(total := sum(n for _, n in sums)),
        labels=listing([label for label, n in sums if n], 4),
    )
    return [note] if total else []
