"""Tables of official cases and of partners' reports, made fit to store.

Only the columns read here go any further, so names and phones never do. An address only finds a
position, and is then dropped.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from atalaia.core.batch import Batch
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Column
from atalaia.ingest.addresses.city_homes import AddressedHomes
from atalaia.ingest.columns import column_name
from atalaia.ingest.phrases import all_of
from atalaia.ingest.reading import Reading
from atalaia.ingest.records.alike import AlikeRows
from atalaia.ingest.records.identities import read_ids, record_ids, respelt_ids
from atalaia.ingest.records.intake import AGE_BANDS, Intake
from atalaia.ingest.records.outcomes import (
    CONTROL,
    ERASES,
    OPEN,
    OTHER,
    WITHDRAWN,
    Outcomes,
    ask_about_counts,
    diseases,
    is_classified,
    only_discarded,
    read_outcomes,
    refuse_discarded_counts,
)
from atalaia.ingest.records.severity import read_severity, read_severity_counts
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import by_value, one_of, yes_or_no
from atalaia.ingest.values.days import Days
from atalaia.ingest.values.numbers import read_numbers

_QUESTIONS = ("contact_with_case", "sought_care", "elderly_at_home")
_COUNTS = ("cases", "controls", "positive", "tested")
_FORMS = (["cases"], ["cases", "controls"], ["positive", "tested"])
_MOST_IN_A_ROW = 10**7
_LONGEST_UNIT = 100
_UNKNOWN_SYMPTOM = Message(
    "records.unknown_symptom", "has a word that is not one of the symptoms that the manual lists."
)
_NEGATIVE_SEVERITY = Message(
    "records.negative_severity", "Negative counts of the severe or the dead, not used: {n}.", n=0
)


class RecordReader:
    """Reads the parts of one file or request. Ids are `source`'s own, and may recur in another.

    A part may be read again without its faulty rows, so nothing is kept until its last check.
    """

    def __init__(
        self,
        intake: Intake,
        source: str,
        whole: Callable[[], Iterable[Table]],
        reading: Reading | None = None,
        syndrome: str | None = None,
    ) -> None:
        settings = intake.settings
        if syndrome not in (None, *settings.definitions):
            raise InputError(
                Message(
                    "records.unknown_syndrome",
                    "syndrome must be one of {known}.",
                    known=", ".join(settings.definitions),
                )
            )
        self._intake = intake
        self._source = source
        self._syndrome = syndrome
        reading = reading or Reading()
        self._days = Days(ZoneInfo(reading.timezone or settings.timezone), settings.today(), whole)
        self._homes = AddressedHomes(intake, reading)
        self._tally: Counter[str] = Counter()
        self._seen: Counter[str] = Counter()
        self.alike = AlikeRows(intake.pseudonym, source)

    def reports(self, table: Table) -> Batch:
        """A row is one participant's report on one day."""
        table = self._homes.residents(table)
        people = self._pseudonyms("participant", read_ids(table, "participant", needed=True))
        gone = np.zeros(len(people), bool)
        if not table.is_guess("status"):
            gone = by_value(table, "status", one_of(ERASES)).astype(bool)
        table = table.only(~gone)
        if gone.any() and gone.all():
            return Batch({}, people[gone].tolist())
        table.column("symptoms")  # without it, everyone would seem well
        lonlat, areas = self._homes.read(table)
        days = self._days.column(table, "notified" if table.has("notified") else "date", True)
        onsets = np.full(len(days), None)
        # Onset is part of what makes a report the same in a later file, so no synonym adds it.
        if not (table.is_guess("onset") and table.has("date")):
            onsets = self._days.column(table, "onset")
        known = ~pd.isna(onsets)
        late = onsets[known] > days[known]
        table.only(known).refuse(
            late, Message("records.late_onset", "onset is after the report's date."), "onset"
        )
        columns = {"participant": people[~gone], "area_id": areas, "day": days, "onset": onsets}
        columns["symptoms"] = self._symptoms(table)
        for name in _QUESTIONS:
            columns[name] = by_value(table, name, yes_or_no)
        columns["age_band"] = by_value(table, "age_band", one_of({b: b for b in AGE_BANDS}))
        lonlat, place = self._homes.settle(table, people[~gone], lonlat, areas)
        columns["area_id"] = place["area_id"]
        columns["lon"], columns["lat"] = self._homes.masked(table, people[~gone], lonlat)
        return Batch(columns, people[gone].tolist(), table.rows)

    def cases(self, table: Table) -> Batch:
        """A row is one person's notification or test, or an area's count for a day."""
        table = self._homes.residents(table)
        ids = self._pseudonyms("id", record_ids(table, self._days))
        outcomes = read_outcomes(table, has_id=~pd.isna(ids))
        gone = (outcomes == WITHDRAWN) & ~pd.isna(ids)
        unknown = (outcomes == WITHDRAWN) & pd.isna(ids)
        if not is_classified(table):
            table.refuse(
                unknown,
                Message("records.withdrawal_needs_id", "id is needed to withdraw a case."),
                "id",
            )
        keep = outcomes <= OPEN
        table.leave_out(unknown, Message("records.cancelled", "they were cancelled."))
        table.leave_out(
            outcomes == OTHER,
            Message("records.other_status", "their status is not among the values given."),
        )
        withdrawn, discarded = ids[gone].tolist(), ids[only_discarded(table, gone)].tolist()
        others = self._pseudonyms("id", respelt_ids(table.only(gone), self._days))
        other_ids = {own: other for own, other in zip(withdrawn, others, strict=True) if other}
        if len(keep) and not keep.any():
            return Batch({}, withdrawn, discarded=discarded, respelt=other_ids)
        table = table.only(keep)
        columns = self._cases(table, ids[keep], outcomes[keep])
        if not pd.isna(respelt := respelt_ids(table, self._days)).all():
            self.alike.add_spellings(columns["id"], self._pseudonyms("id", respelt))
        return Batch(columns, withdrawn, table.rows, discarded, other_ids)

    def by_address(self, table: Table) -> Bools:
        """The rows that their address places, whatever their neighbourhood's spelling."""
        return self._homes.by_address(table)

    def notes(self) -> tuple[Message, ...]:
        """What shows once the whole file is read."""
        notes = [
            *self._days.warnings(),
            *self._homes.piles.warnings(Message("records.people", "people")),
        ]
        if self._tally:
            positive, untested, negative = map(
                self._tally.get, ("positive", "untested", "negative")
            )
            notes.append(
                Message(
                    "records.tally",
                    "Counted as cases: {positive} with a positive result and {untested} with no "
                    "result. Negative tests: {negative}.",
                    positive=positive,
                    untested=untested,
                    negative=negative,
                )
            )
        return tuple(notes)

    def _cases(self, table: Table, ids: Column, outcomes: Outcomes) -> dict[str, Column]:
        lonlat, areas = self._homes.read(table)
        days, notified = self._days.of_cases(table)
        columns = {"day": days, "notified_on": notified, "area_id": areas}
        columns["settled_on"] = self._days.column(table, "settled", lax=True)
        columns["entered_on"] = self._days.entered(table)
        columns |= _counts(table, outcomes) | _severity(table)
        # Many people on one point, beside controls masked one by one, would look like a cluster.
        stacked = (columns["cases"] + columns["negatives"] > 1) & pd.isna(areas)
        table.refuse(
            stacked,
            Message(
                "records.stacked",
                "it counts several people at one point. Give area, not lon and lat.",
            ),
        )
        columns["symptoms"] = self._symptoms(table)
        people = self._pseudonyms("participant", read_ids(table, "participant"))
        columns["syndrome"] = self._syndromes(table)
        # An area's counts for a day add up to one record, which a later file replaces.
        counted = bool(_counted(table))
        columns["adds_up"] = counted & pd.isna(ids) & pd.isna(people) & ~pd.isna(areas)
        units = by_value(table, "notifying_unit", _unit)
        columns["notifying_unit"] = np.where(columns["adds_up"], np.array(None), units)
        content = [columns[name] for name in ("day", "area_id", "syndrome", "symptoms", "tested")]
        content += [people, (columns["negatives"] > 0) & ~columns["adds_up"]]
        if table.has("notified"):
            content.append(notified)
        if is_classified(table) and pd.isna(ids).any():
            table.account.warn(
                Message(
                    "records.no_ids",
                    "Rows without an id are recognised in a later file by their dates and their "
                    "place. One whose date or place is corrected would count twice. Export the "
                    "notification number with them if you can.",
                )
            )
        may_change = not counted and (table.has("status") or table.has("result"))
        self.alike.revisable = table.has("status")
        unnamed = np.flatnonzero(pd.isna(ids))
        positions = (f"{lon:.6f} {lat:.6f}" for lon, lat in lonlat[unnamed].tolist())
        contents = zip(
            positions, *(map(str, one[unnamed].tolist()) for one in content), strict=True
        )
        for row, parts in zip(unnamed.tolist(), contents, strict=True):
            ids[row] = self._content_id(parts, repeats_differ=not columns["adds_up"][row])
            if may_change:
                self.alike.add(ids[row], parts)
        self._tally.update(
            positive=int(columns["cases"][columns["tested"]].sum()),
            untested=int(columns["cases"][~columns["tested"]].sum()),
            negative=int(columns["negatives"].sum()),
        )
        columns["id"], columns["person"] = ids, np.where(pd.isna(people), ids, people)
        lonlat, place = self._homes.settle(table, columns["person"], lonlat, areas)
        columns |= place
        columns["lon"], columns["lat"] = self._homes.masked(table, columns["person"], lonlat)
        columns["home"] = self._homes.tokens(lonlat)
        return columns

    def _symptoms(self, table: Table) -> Column:
        # An export's symptoms are in its own words, and its cases were defined when notified.
        if table.layout.profile and "symptoms" not in map(column_name, table.reading.columns):
            return np.full(len(table.rows), None)
        return by_value(table, "symptoms", self._intake.symptoms, discreet=_UNKNOWN_SYMPTOM)

    def _syndromes(self, table: Table) -> Column:
        settings = self._intake.settings
        named = by_value(table, "syndrome", one_of({name: name for name in settings.definitions}))
        if self._syndrome is not None:
            named[pd.isna(named)] = self._syndrome
        elif table.layout.profile:
            found = diseases(table)
            if (other := (found == "other") & pd.isna(named)).any():
                table.fail(
                    Message(
                        "records.which_syndrome",
                        "say which syndrome its disease is, with --syndrome.",
                    ),
                    other.argmax(),
                )
            named = np.where(pd.isna(named) & (found != ""), found, named)
            if pd.isna(named).any():
                first = settings.nightly.watch[0]
                table.account.warn(
                    Message(
                        "records.default_syndrome",
                        "They count as {first}. For another, give --syndrome.",
                        first=first,
                    )
                )
        if self._syndrome or table.layout.profile:
            for name in sorted(set(named) - {None, *settings.nightly.watch}):
                table.account.warn(
                    Message(
                        "records.unwatched_syndrome",
                        "Rows count as {name}, which the nightly run does not scan. Add it on the "
                        "page Settings, under Diseases, or to the setting nightly.watch.",
                        name=name,
                    )
                )
        return named

    def _pseudonyms(self, name: str, ids: Column) -> Column:
        codes, distinct = pd.factorize(ids)
        known = self._intake.pseudonyms([name, self._source], distinct.tolist())
        return np.array([*known, None], object)[codes]

    def _content_id(self, content: Iterable[str], repeats_differ: bool) -> str:
        """An id for a row without one, which is the same in the next import.

        With `repeats_differ`, rows with the same content are different people, and are numbered.
        """
        base = self._intake.pseudonym("row", self._source, *content)
        if not repeats_differ:
            return self._intake.pseudonym(base, "0")
        self._seen[base] += 1
        return self._intake.pseudonym(base, str(self._seen[base]))


def _counted(table: Table) -> list[str]:
    """The columns of counts. Synonyms are taken only where they alone make a table of counts."""
    found = list(filter(table.has, _COUNTS))
    if sure := [name for name in found if not table.is_guess(name)]:
        return sure if sure in _FORMS else found
    return found if found in _FORMS and not table.has("result") else []


def _unit(text: str) -> str:
    """A code of Brazil's register has seven digits, whether or not a spreadsheet kept its zeros.

    >>> _unit("1234.0"), _unit(" UBS  Centro ")
    ('0001234', 'UBS Centro')
    """
    if (code := text.removesuffix(".0")).isdigit():
        return code[:_LONGEST_UNIT].zfill(7)
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_LONGEST_UNIT]


def _severity(table: Table) -> dict[str, Column]:
    """The severe cases and the deaths in each row, with None where the file does not tell."""
    found = read_severity_counts(table) if _counted(table) else read_severity(table)
    columns = {}
    for name, values in zip(("severe", "dead"), found, strict=True):
        if values is not None:
            columns[name] = values.astype(int).astype(object)
            columns[name][values < 0] = None
            table.account.remarks[_NEGATIVE_SEVERITY] += int((values < 0).sum())
    return columns


def _counts(table: Table, outcomes: Outcomes) -> dict[str, Column]:
    """Cases, negative tests, and whether the cases were tested."""
    counted = _counted(table)
    if not counted:
        ask_about_counts(table)
        negatives = (outcomes == CONTROL).astype(int)
        return {"cases": 1 - negatives, "negatives": negatives, "tested": outcomes != OPEN}
    if counted not in _FORMS or table.has("result"):
        found = [*counted, "result"] if table.has("result") else counted
        table.fail(
            Message(
                "records.mixed_counts",
                "it has {columns}, and should give result, or cases, or cases and controls, or "
                "positive and tested.",
                columns=all_of(found),
            )
        )
    numbers = [read_numbers(table, name, "count") for name in counted]
    for name, values in zip(counted, numbers, strict=True):
        bad = (values < 0) | (values % 1 != 0) | (values > _MOST_IN_A_ROW)
        table.refuse(
            bad,
            Message(
                "records.not_a_count",
                "{name} is {cell}, which is not a count of people.",
                name=name,
                cell="…",
            ),
            name,
        )
    cases, last = numbers[0].astype(int), numbers[-1].astype(int)
    negatives = last if "controls" in counted else last - cases
    table.refuse(
        negatives < 0,
        Message("records.too_many_positives", "positive is above tested."),
        "positive",
    )
    refuse_discarded_counts(table, (outcomes == CONTROL) & (cases > 0))
    return {"cases": cases, "negatives": negatives, "tested": np.full(len(cases), len(counted) > 1)}
