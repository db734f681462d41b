"""Many cases or reports at once, from a file or a feed: all of them are stored, or none."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count
from typing import Literal

from psycopg.sql import SQL, Identifier

from atalaia.core.batch import Batch
from atalaia.core.types import Column
from atalaia.store.database import Connection, execute, sql
from atalaia.store.households import Households

Kind = Literal["cases", "reports"]

_WORTH_ANALYSING = 5000


@dataclass(frozen=True, kw_only=True)
class Loaded:
    """What became of the rows read. The other counts add up to `read`."""

    read: int
    stored: int
    corrected: int = 0
    unchanged: int
    withdrawn: int
    not_found: int
    merged: int = 0
    over_limit: int = 0
    notes: tuple[str, ...] = ()


def load(connection: Connection, kind: Kind, source: str, batches: Iterable[Batch]) -> Loaded:
    """Copy the batches into a temporary table, then merge that into the records."""
    with connection.transaction():
        execute(connection, "allow_bulk_work")
        execute(connection, f"stage_{kind}")
        staged = 0
        gone = []
        households = Households()
        for batch in batches:
            if "home" in batch.columns:
                households.add(batch.columns)
            # What tells one home from another never goes to the database.
            columns = {name: one for name, one in batch.columns.items() if name != "home"}
            staged += _copy(connection, columns, staged)
            gone += batch.withdrawn
        if staged > _WORTH_ANALYSING:
            execute(connection, "analyse_incoming")
        execute(connection, "lock_source", source=source)
        dropped = _erase(connection, f"drop_withdrawn_{kind}", gone)
        erased = _erase(connection, "withdraw_cases" if kind == "cases" else "withdraw", gone)
        if kind == "reports":
            execute(connection, "add_participants", source=source)
        else:
            execute(connection, "note_shared_homes", lines=households.sharing(gone))
            execute(connection, "update_shared_homes")
        if staged or gone:
            execute(connection, "hear_source", source=source)
        (counts,) = execute(connection, f"merge_{kind}", source=source)
    removed = {*dropped, *erased}
    found = sum(one in removed for one in gone)
    return Loaded(
        read=staged + len(gone),
        unchanged=staged - len(dropped) - sum(counts.values()),
        withdrawn=found + len(dropped),
        not_found=len(gone) - found,
        **counts,
    )


def refresh_statistics(connection: Connection, loaded: Loaded) -> None:
    """After a large load, so that the night's queries are well planned."""
    if loaded.read > _WORTH_ANALYSING:
        execute(connection, "update_statistics")


def _erase(connection: Connection, query: str, ids: list[str]) -> list[str]:
    return [row["id"].hex for row in execute(connection, query, ids=ids)] if ids else []


def _copy(connection: Connection, given: dict[str, Column], first_line: int) -> int:
    if not given:
        return 0
    names = SQL(", ").join(map(Identifier, ["line", *given]))
    columns = [column.tolist() for column in given.values()]
    with connection.cursor().copy(SQL(sql("copy_incoming")).format(names)) as copy:
        for row in zip(count(first_line), *columns):
            copy.write_row(row)
    return len(columns[0])
