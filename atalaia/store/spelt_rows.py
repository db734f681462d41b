"""The rows that wait for their spelling's answer, and those that an answer has placed."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from atalaia.core.spelt import SpeltRow
from atalaia.store import loads
from atalaia.store.database import Connection, execute, scalar


@dataclass(frozen=True)
class SpeltLoad:
    """One load's rows of one spelling. `discards` has the keys that each later load discarded."""

    id: int
    kind: str
    source: str
    rows: list[SpeltRow] = field(default_factory=list)
    discards: dict[int, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class CaseVersion:
    id: str
    version: int
    load_id: int | None
    area_id: int | None
    tested: bool
    cases: int
    negatives: int
    severe: int | None
    dead: int | None
    entered_on: str | None
    settled_on: str | None


def add(connection: Connection, load: int, rows: Sequence[SpeltRow]) -> None:
    execute(connection, "replace_spelt_rows", load=load, keys=[one.key for one in rows])
    given = json.dumps([vars(one) for one in rows], default=str)
    execute(connection, "add_spelt_rows", load=load, rows=given)


def of_spelling(connection: Connection, number: int) -> list[SpeltLoad]:
    """From the earliest load. None of them can be undone until the transaction ends."""
    for one in execute(connection, "sources_of_spelling", number=number).fetchall():
        execute(connection, "lock_source", source=one["source"])
    found: dict[int, SpeltLoad] = {}
    for row in execute(connection, "rows_of_spelling", number=number):
        load = SpeltLoad(row.pop("load"), row.pop("kind"), row.pop("source"))
        load = found.setdefault(load.id, load)
        for later in row.pop("discarded_by"):
            load.discards.setdefault(later, []).append(row["key"])
        load.rows.append(SpeltRow(**row))
    return list(found.values())


def withdraw(connection: Connection, kind: str, ids: list[str]) -> list[str]:
    """Erase the rows of these cases or participants. Returns those who had any."""
    if not ids:
        return []
    found = {row["id"].hex for row in execute(connection, f"withdraw_spelt_{kind}", ids=ids)}
    if found:
        execute(connection, "forget_unused_spellings")
    return list(found)


def discard(connection: Connection, load: int, ids: list[str]) -> None:
    """Note that a load found these not to be cases. An undo of that load may change that."""
    if ids:
        execute(connection, "discard_spelt_rows", load=load, ids=ids)


def forget_load(connection: Connection, load: int) -> None:
    execute(connection, "forget_spelt_load", load=load)
    execute(connection, "forget_unused_spellings")


def case_versions(connection: Connection, ids: Sequence[str]) -> list[CaseVersion]:
    """Every version of these cases, the earliest first."""
    return [CaseVersion(**row) for row in execute(connection, "versions_of_ids", ids=list(ids))]


def given_by(
    connection: Connection, load: SpeltLoad, versions: Sequence[CaseVersion]
) -> dict[str, CaseVersion]:
    """The last version that the load gave of each of these cases, if it gave any."""
    numbers = np.array(sorted(one.version for one in versions), np.int64)
    restated = {
        version
        for _, places in loads.mentions(connection, "cases", load.source, numbers, load.id)
        for version in numbers[places].tolist()
    }
    return {one.id: one for one in versions if one.load_id == load.id or one.version in restated}


def report_versions(connection: Connection, rows: Sequence[SpeltRow], area: int) -> list[int]:
    """Of the stored reports that are these rows, placed in this area."""
    records = json.dumps([one.record for one in rows])
    return scalar(connection, "versions_of_spelt_reports", records=records, area=area) or []
