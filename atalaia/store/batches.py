"""Many cases or reports at once, from a file or a feed: all of them are stored, or none."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, Protocol

from psycopg.sql import SQL, Identifier

from atalaia.core.batch import Batch
from atalaia.core.types import Column
from atalaia.store import case_versions, load_doubts, loads, report_versions, spelt_rows
from atalaia.store.copy_text import copy_text
from atalaia.store.database import Connection, execute, sql
from atalaia.store.households import Households
from atalaia.store.loads import LoadEntry, LoadTally

Kind = Literal["cases", "reports"]

_WORTH_ANALYSING = 5000


class Recogniser(Protocol):
    """Knows which of a file's rows are stored cases under another id. False if none can be."""

    def moves(
        self,
        lookup: Callable[[Sequence[str]], Mapping[str, tuple[bool, bool]]],
        unmatched: Collection[str],
    ) -> Mapping[str, str]: ...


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


def load(
    connection: Connection,
    kind: Kind,
    source: str,
    batches: Iterable[Batch],
    into: LoadEntry | int | None = None,
    alike: Recogniser | None = None,
) -> Loaded:
    """Copy the batches into a temporary table, then merge that into the records.

    `into` is the load that they are part of. With a number, they are added to that earlier load,
    and what later loads said of the same records still stands. With None, they are a feed's.
    """
    entry = (
        into if isinstance(into, LoadEntry) else LoadEntry(kind, source, "", source, from_feed=True)
    )
    if is_late := isinstance(into, int):
        entry = LoadEntry(kind, source, id=into)
    with connection.transaction():
        execute(connection, "allow_bulk_work")
        execute(connection, "drop_staged")
        execute(connection, f"stage_{kind}")
        staged = 0
        asked: list[tuple[str, str]] = []
        gone: list[str] = []
        for_good: list[str] = []
        doubts: tuple[str, ...] = ()
        households = Households()
        for batch in batches:
            if "home" in batch.columns:
                households.add(batch.columns)
            # What tells one home from another never goes to the database.
            columns = {name: one for name, one in batch.columns.items() if name != "home"}
            staged += _copy(connection, columns, staged)
            asked += [(one, batch.respelt.get(one, one)) for one in batch.withdrawn]
            gone += (withdrawn := batch.with_respelt(batch.withdrawn))
            # Nobody can undo what a feed discards, so there is no reason to keep it.
            discards = Counter(() if entry.from_feed else batch.with_respelt(batch.discarded))
            for_good += Counter(withdrawn) - discards
        if staged > _WORTH_ANALYSING:
            execute(connection, "analyse_incoming")
        execute(connection, "lock_source", source=source)
        number = entry.number(connection)
        dropped = _erase(connection, f"drop_withdrawn_{kind}", gone)
        erased = _erase(connection, "withdraw_cases" if kind == "cases" else "withdraw", for_good)
        erased = list({*erased, *spelt_rows.withdraw(connection, kind, for_good)})
        entry.erased = len(erased)
        if (staged or gone) and not is_late:
            execute(connection, "hear_source", source=source)
        if kind == "reports":
            execute(connection, "add_participants", source=source)
            (counts,) = execute(connection, "merge_reports", load=number)
            loads.add_part(connection, number, counts.pop("versions"))
        else:
            if alike:
                _take_stored_ids(connection, source, alike)
            execute(connection, "weigh_cases", sharing=households.sharing(gone))
            if staged > _WORTH_ANALYSING:
                execute(connection, "analyse_given")
            discarded = list({*gone} - {*for_good})
            spelt_rows.discard(connection, number, discarded)
            case_versions.keep(connection, number, discarded)
            erased += _erase(connection, "discard_cases", discarded, load=number)
            if not (entry.from_feed or is_late):
                doubts = tuple(load_doubts.about_staged_cases(connection))
            (counts,) = execute(connection, "merge_cases", source=source, load=number)
        if not entry.from_feed:
            entry.tallies = [LoadTally(**row) for row in execute(connection, f"tally_{kind}")]
        if is_late and kind == "cases":
            case_versions.put_in_order(connection, source)
        elif is_late:
            report_versions.put_in_order(connection, number, source)
        execute(connection, "drop_staged")
    removed = {*dropped, *erased}
    found = sum(not removed.isdisjoint(ids) for ids in asked)
    return Loaded(
        read=staged + len(asked),
        unchanged=staged - len(dropped) - sum(counts.values()),
        withdrawn=found + len(dropped),
        not_found=len(asked) - found,
        notes=doubts,
        **counts,
    )


def refresh_statistics(connection: Connection, loaded: Loaded) -> None:
    """After a large load, so that the night's queries are well planned."""
    if loaded.read > _WORTH_ANALYSING:
        execute(connection, "update_statistics")


def _take_stored_ids(connection: Connection, source: str, alike: Recogniser) -> None:
    unmatched = {row["id"] for row in execute(connection, "unmatched_cases", source=source)}
    if unmatched and (moves := alike.moves(partial(case_versions.outcomes, connection), unmatched)):
        execute(connection, "move_incoming", old=",".join(moves), new=",".join(moves.values()))


def _erase(connection: Connection, query: str, ids: list[str], **values: object) -> list[str]:
    return [row["id"].hex for row in execute(connection, query, ids=ids, **values)] if ids else []


def _copy(connection: Connection, given: dict[str, Column], first_line: int) -> int:
    if not given:
        return 0
    given = {name: one for name, one in given.items() if not _is_all_null(one)}
    names = SQL(", ").join(map(Identifier, ["line", *given]))
    with connection.cursor().copy(SQL(sql("copy_incoming")).format(names)) as copy:
        copy.write(copy_text(given.values(), first_line))
    return len(next(iter(given.values())))


def _is_all_null(column: Column) -> bool:
    return len(column) > 0 and column[0] is None and column.tolist().count(None) == len(column)
