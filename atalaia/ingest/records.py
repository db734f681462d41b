"""Tables of official cases and of partners' reports, made fit to store.

Only the columns read here go any further, so names, phones and addresses never do.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from atalaia.ingest import cells
from atalaia.ingest.cells import Column, by_value
from atalaia.ingest.dates import DayReader
from atalaia.ingest.intake import AGE_BANDS, REMEMBERED, Intake
from atalaia.ingest.numbers import read_numbers
from atalaia.ingest.table import Table, column_name, quoted

_RESULTS = dict.fromkeys(("positive", "positivo"), True)
_RESULTS |= dict.fromkeys(("negative", "negativo"), False)
_QUESTIONS = ("contact_with_case", "sought_care", "elderly_at_home")
_COUNTS = ("cases", "controls", "positive", "tested")
_MOST_IN_A_ROW = 10**7


@dataclass(frozen=True, eq=False)
class Batch:
    """Masked records by column, and the pseudonyms of those taken back."""

    columns: dict[str, Column]
    withdrawn: list[str]


class RecordReader:
    """Reads the parts of one file or request. Ids are `source`'s own, and may recur in another."""

    def __init__(
        self, intake: Intake, source: str, whole_column: Callable[[str], Iterable[str]]
    ) -> None:
        self._intake, self._source = intake, source
        zone = intake.settings.zone
        self._days = {
            "date": DayReader(zone, lambda: whole_column("date")),
            "onset": DayReader(zone, lambda: [*whole_column("onset"), *whole_column("date")]),
        }
        self._pseudonym = lru_cache(REMEMBERED)(intake.pseudonym)
        self._notes: tuple[str, ...] = ()
        self._tally: Counter[str] = Counter()
        self._seen: Counter[str] = Counter()

    def reports(self, table: Table) -> Batch:
        """A row is one participant's report on one day."""
        self._note_columns(table, {"onset", "age_band", *_QUESTIONS})
        people = self._pseudonyms(table, "participant", needed=True)
        gone = cells.withdrawn(table)
        table = table.only(~gone)
        if gone.any() and gone.all():
            return Batch({}, people[gone].tolist())
        table.column("symptoms")  # without it, everyone would seem well
        lonlat, areas = cells.exact_places(table, self._intake)
        lon, lat = cells.masked_columns(table, self._intake, people[~gone], lonlat)
        columns = {"participant": people[~gone], "lon": lon, "lat": lat, "area_id": areas}
        columns["day"], columns["onset"] = self._day(table, "date"), self._day(table, "onset")
        known = ~pd.isna(columns["onset"])
        late = columns["onset"][known] > columns["day"][known]
        table.only(known).refuse(late, "onset is after the report's date.", "onset")
        columns["symptoms"] = by_value(table, "symptoms", self._intake.symptoms)
        for name in _QUESTIONS:
            columns[name] = by_value(table, name, cells.yes_or_no)
        columns["age_band"] = by_value(table, "age_band", cells.one_of({b: b for b in AGE_BANDS}))
        return Batch(columns, people[gone].tolist())

    def cases(self, table: Table) -> Batch:
        """A row is one person's notification or test, or an area's count for a day."""
        self._note_columns(table, {"id", "result", "syndrome", *_COUNTS})
        ids, gone = self._pseudonyms(table, "id"), cells.withdrawn(table)
        table.refuse(gone & pd.isna(ids), "id is needed to withdraw a case.", "id")
        table, kept = table.only(~gone), ids[~gone]
        if gone.any() and gone.all():
            return Batch({}, ids[gone].tolist())
        lonlat, areas = cells.exact_places(table, self._intake)
        results = by_value(table, "result", cells.one_of(_RESULTS))
        columns = {"day": self._day(table, "date"), "area_id": areas, **_counts(table, results)}
        # Many people on one point, beside controls masked one by one, would look like a cluster.
        stacked = (columns["cases"] + columns["negatives"] > 1) & pd.isna(areas)
        table.refuse(stacked, "it counts several people at one point. Give area, not lon and lat.")
        columns["symptoms"] = by_value(table, "symptoms", self._intake.symptoms)
        syndromes = cells.one_of({name: name for name in self._intake.settings.definitions})
        columns["syndrome"] = by_value(table, "syndrome", syndromes)
        people = self._pseudonyms(table, "participant")
        # An area's counts for a day add up to one record, which a later file replaces.
        counted = table.has("cases") or table.has("positive")
        columns["adds_up"] = counted & pd.isna(kept) & pd.isna(people) & ~pd.isna(areas)
        content = [columns[name] for name in ("day", "area_id", "syndrome", "symptoms", "tested")]
        content += [people, (columns["negatives"] > 0) & ~columns["adds_up"]]
        for row in np.flatnonzero(pd.isna(kept)):
            position = f"{lonlat[row, 0]:.6f} {lonlat[row, 1]:.6f}"
            parts = position, *(str(column[row]) for column in content)
            kept[row] = self._content_id(parts, twins_differ=not columns["adds_up"][row])
        self._tally.update(
            positive=int(columns["cases"][columns["tested"]].sum()),
            untested=int(columns["cases"][~columns["tested"]].sum()),
            negative=int(columns["negatives"].sum()),
        )
        columns["id"], columns["person"] = kept, np.where(pd.isna(people), kept, people)
        masked = cells.masked_columns(table, self._intake, columns["person"], lonlat)
        columns["lon"], columns["lat"] = masked
        return Batch(columns, ids[gone].tolist())

    def notes(self) -> tuple[str, ...]:
        """How the rows were understood, so that a column that was not is noticed."""
        notes = list(self._notes)
        if self._tally:
            positive, untested, negative = (
                self._tally[k] for k in ("positive", "untested", "negative")
            )
            notes.append(
                f"Counted as cases: {positive:,} with a positive result and {untested:,} with "
                f"no result. Negative tests: {negative:,}."
            )
        return tuple(notes)

    def _note_columns(self, table: Table, own: set[str]) -> None:
        used = own | {"date", "lon", "lat", "area", "symptoms", "status", "participant", ""}
        unused = [quoted(name) for name in table.frame.columns if column_name(name) not in used]
        more = f" and {len(unused) - 20} more" if len(unused) > 20 else ""
        listing = (f"Columns not used: {', '.join(unused[:20])}{more}.",) if unused else ()
        self._notes = table.notes + listing

    def _pseudonyms(self, table: Table, name: str, needed: bool = False) -> Column:
        return by_value(table, name, partial(self._pseudonym, name, self._source), needed)

    def _content_id(self, content: Iterable[str], twins_differ: bool) -> str:
        """An id for a row without one, which is the same in the next import."""
        base = self._intake.pseudonym("row", self._source, *content)
        self._seen[base] += twins_differ
        return self._intake.pseudonym(base, str(self._seen[base] * twins_differ))

    def _day(self, table: Table, name: str) -> Column:
        read = self._days[name].read
        return by_value(table, name, lambda text: str(self._intake.day(read(text))), name == "date")


def _counts(table: Table, results: Column) -> dict[str, Column]:
    """Cases, negative tests, and whether the cases were tested."""
    counted = [name for name in _COUNTS if table.has(name)]
    if not counted:
        tested = ~pd.isna(results)
        negatives = (tested & ~results.astype(bool)).astype(int)
        return {"cases": 1 - negatives, "negatives": negatives, "tested": tested}
    if counted not in (["cases"], ["cases", "controls"], ["positive", "tested"]) or table.has(
        "result"
    ):
        table.fail("give result, or cases, or cases and controls, or positive and tested.")
    numbers = [read_numbers(table, name, "count") for name in counted]
    for name, values in zip(counted, numbers, strict=True):
        bad = (values < 0) | (values % 1 != 0) | (values > _MOST_IN_A_ROW)
        table.refuse(bad, f"{name} is {{}}, which is not a count of people.", name)
    cases, last = numbers[0].astype(int), numbers[-1].astype(int)
    negatives = last if "controls" in counted else last - cases
    table.refuse(negatives < 0, "positive is above tested.", "positive")
    return {"cases": cases, "negatives": negatives, "tested": np.full(len(cases), len(counted) > 1)}
