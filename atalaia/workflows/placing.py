"""Adds waiting rows to the load that they came in, and takes them out of it again.

A case without an id gets the id that it would have had if its area had been spelt rightly. That
is why a later file, with either spelling, counts nobody twice.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from atalaia.core.batch import Batch
from atalaia.core.spelt import Cell, SpeltRow
from atalaia.ingest.records.alike import in_area, with_each_verdict, with_verdict
from atalaia.ingest.records.intake import Intake
from atalaia.store import batches, case_versions, report_versions, spelt_rows
from atalaia.store.database import Connection
from atalaia.store.spelt_rows import CaseVersion, SpeltLoad

_Record = dict[str, Cell]
_SUMS = ("cases", "negatives", "severe", "dead")
_TOLD = (*_SUMS, "tested", "settled_on", "entered_on")  # all in which twins can differ
_IDS_TRIED_AT_ONCE = 16


class Placing:
    """One load's rows of one spelling, and the area that the spelling means."""

    def __init__(self, intake: Intake, connection: Connection, load: SpeltLoad, area: int) -> None:
        self._intake, self._connection, self._load, self._area = intake, connection, load, area
        self._with_ids = [one for one in load.rows if one.content is None]
        # Rows that count an area's cases add up to one record. Other rows without ids are twins
        # if they differ in nothing but their classification.
        self._counts: dict[str, list[SpeltRow]] = defaultdict(list)
        self._twins: dict[tuple[str, ...], list[SpeltRow]] = defaultdict(list)
        self._going: list[str] = []
        self._rests: list[_Record] = []
        self._staying: dict[tuple[str, ...], list[SpeltRow]] = {}
        for row in load.rows:
            if row.content and row.record["adds_up"]:
                self._counts[intake.pseudonym(self._base(row.content), "0")].append(row)
            elif row.content:
                contents = with_each_verdict(row.content) if row.changes else [row.content]
                self._twins[tuple(map(self._base, contents))].append(row)

    def place(self) -> None:
        if self._load.kind == "reports":
            self._give([one.record for one in self._load.rows])
            return
        numbered = {bases: self._stored_twins(bases) for bases in self._twins}
        own = self._given([one for versions in numbered.values() for one in versions])
        records = [one.record for one in self._with_ids if one.key not in own]
        for id, rows in self._counts.items():
            records += [_under(id, one.record) for one in rows]
            if id in own:
                earlier = {name: getattr(own[id], name) for name in (*_SUMS, "entered_on")}
                records.append(records[-1] | earlier)
        for bases, rows in self._twins.items():
            records += self._paired(rows, numbered[bases], set(own))
        self._give(records)

    def repeat_discards(self) -> None:
        """The later loads that discarded these cases found nothing to discard at the time."""
        for later, ids in sorted(self._load.discards.items()):
            batch = Batch({}, ids, discarded=ids)
            batches.load(self._connection, "cases", self._load.source, [batch], later)

    def plan_removal(self) -> None:
        """Work out what `remove` and `give_the_rest` do, before any load has changed."""
        if self._load.kind == "reports":
            return
        numbered = {bases: self._stored_twins(bases) for bases in self._twins}
        own = self._given([one for versions in numbered.values() for one in versions])
        ids = [one.key for one in self._with_ids if one.key in own]
        self._going = [id for id in ids if own[id].area_id == self._area]
        for id in self._counts.keys() & own.keys():
            self._going.append(id)
            if (rest := _rest(own[id], self._counts[id]))["cases"] or rest["negatives"]:
                self._rests.append(rest)
        for bases, rows in self._twins.items():
            held = [own[id] for id in dict.fromkeys(one.id for one in numbered[bases]) if id in own]
            if len({tuple(getattr(one, name) for name in _TOLD) for one in numbered[bases]}) == 1:
                # The highest numbers go, so those that stay are the ones a new load would give.
                self._going += [one.id for one in held[-len(rows) :]]
                continue
            # Which twin became which was settled with these rows among them, so it is done anew.
            self._going += [one.id for one in held]
            for row in rows:
                if same := [one for one in held if _same_verdict(one, row)]:
                    held.remove(max(same, key=partial(_likeness, row)))
            self._staying[bases] = [_as_row(one, rows[0]) for one in held]

    def remove(self) -> None:
        connection, load = self._connection, self._load
        if load.kind == "reports":
            versions = spelt_rows.report_versions(connection, load.rows, self._area)
            report_versions.take_back(connection, load.id, load.source, versions)
        else:
            case_versions.take_back(connection, load.id, load.source, self._going)

    def give_the_rest(self) -> None:
        """Give again the rightly spelt rows that had to be removed with these."""
        records = list(self._rests)
        for bases, rows in self._staying.items():
            records += self._paired(rows, self._stored_twins(bases), set())
        self._give(records)

    def _base(self, content: Sequence[str]) -> str:
        return self._intake.pseudonym("row", self._load.source, *in_area(content, self._area))

    def _stored_twins(self, bases: Sequence[str]) -> list[CaseVersion]:
        """The versions of the records that have these contents, from the lowest number."""
        found: list[CaseVersion] = []
        for first in count(1, _IDS_TRIED_AT_ONCE):
            numbers = range(first, first + _IDS_TRIED_AT_ONCE)
            ids = [self._intake.pseudonym(base, str(n)) for n in numbers for base in bases]
            if not (versions := spelt_rows.case_versions(self._connection, ids)):
                break
            found += sorted(versions, key=lambda one: ids.index(one.id))
        return found

    def _given(self, twins: list[CaseVersion]) -> dict[str, CaseVersion]:
        """What the load gave of these twins, and of the cases whose ids are known."""
        ids = [*(one.key for one in self._with_ids), *self._counts]
        versions = twins + spelt_rows.case_versions(self._connection, ids)
        return spelt_rows.given_by(self._connection, self._load, versions)

    def _paired(
        self, rows: list[SpeltRow], stored: list[CaseVersion], taken: set[str]
    ) -> Iterator[_Record]:
        """A row is a twin that only other loads gave, if there is one, and else someone new."""
        spare = [one for one in {v.id: v for v in stored}.values() if one.id not in taken]
        taken = taken | {one.id for one in stored}
        unpaired = []
        for row in rows:
            if twin := next((one for one in spare if _same_verdict(one, row)), None):
                spare.remove(twin)
                yield _under(twin.id, row.record)
            else:
                unpaired.append(row)
        for row in unpaired:
            # A classification can be revised. A test's result is final once it is known.
            final = row.changes != "status" and row.record["tested"]
            if twin := next((one for one in spare if not (final and one.tested)), None):
                spare.remove(twin)
                yield _under(twin.id, row.record)
                continue
            base = self._base(row.content or ())
            numbered = (self._intake.pseudonym(base, str(n)) for n in count(1))
            taken.add(id := next(one for one in numbered if one not in taken))
            yield _under(id, row.record)

    def _give(self, records: list[_Record]) -> None:
        if not records:
            return
        names = {name: None for one in records for name in one}
        columns = {name: np.array([one.get(name) for one in records], object) for name in names}
        columns["area_id"] = np.full(len(records), self._area)
        kind: batches.Kind = "cases" if self._load.kind == "cases" else "reports"
        batches.load(self._connection, kind, self._load.source, [Batch(columns, [])], self._load.id)


def _under(id: str, record: _Record) -> _Record:
    """A case that names no participant is its own person."""
    return record | {"id": id} | ({"person": id} if record["person"] == record["id"] else {})


def _same_verdict(stored: CaseVersion, row: SpeltRow) -> bool:
    return (stored.tested, stored.negatives) == (row.record["tested"], row.record["negatives"])


def _likeness(row: SpeltRow, stored: CaseVersion) -> int:
    return sum(getattr(stored, name) == row.record.get(name) for name in _TOLD)


def _as_row(stored: CaseVersion, twin: SpeltRow) -> SpeltRow:
    record = twin.record | {name: getattr(stored, name) for name in _TOLD}
    content = with_verdict(twin.content or (), (stored.tested, stored.negatives > 0))
    return replace(twin, record=record, content=content)


def _rest(whole: CaseVersion, rows: list[SpeltRow]) -> _Record:
    """An area's counts for a day, without these rows."""
    rest = _under(whole.id, rows[0].record) | {"entered_on": whole.entered_on}
    for name in _SUMS:
        total = getattr(whole, name)
        rest[name] = total and max(total - sum(int(one.record.get(name) or 0) for one in rows), 0)
    return rest
