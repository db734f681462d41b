"""Listing a city's loads, and undoing one."""

from collections.abc import Iterator
from dataclasses import dataclass

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.settings.home import Folder, Home
from atalaia.store import (
    access,
    case_versions,
    loads,
    report_versions,
    result_versions,
    runs,
    site_versions,
    spelt_rows,
)
from atalaia.store.database import Connection, execute
from atalaia.store.loads import Load, Reversal
from atalaia.workflows.city import open_city


@dataclass(frozen=True, kw_only=True)
class Undone:
    """What undoing a load changes. `changes` says it in sentences.

    `removed` records were given by no other load, and `restored` ones go back to what the other
    loads say. `returned` ones count again: discarded cases, and reports beyond a day's two.
    `stale_runs` counts the days whose runs had read any of them.
    """

    load: Load
    removed: int
    restored: int
    returned: int
    stale_runs: int
    changes: tuple[str, ...]


def list_loads(home: Folder = None, *, limit: int | None = None) -> list[Load]:
    """The city's loads, the latest first. Those that were undone are listed too."""
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        return loads.listing(connection, limit)


def undo_load(load: int | None = None, home: Folder = None, *, dry_run: bool = False) -> Undone:
    """Take back a load, by default the latest that has not been undone.

    The records become what the remaining loads alone would have left, except that a withdrawn
    person never comes back. An undo that fails changes nothing.
    """
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        return undo(connection, load, None, dry_run)


def undo(connection: Connection, number: int | None, who: str | None, dry_run: bool) -> Undone:
    """A dry run does all the work and rolls it back, so what it says is what would happen."""
    with connection.transaction(force_rollback=dry_run):
        load = loads.find(connection, number)
        if load.kind not in loads.UNDOABLE:
            raise InputError(
                Message(
                    "loads.not_undoable",
                    "Load {n:d} ({name}) describes the city itself, and cannot be undone. "
                    "Load the right file in its place, or choose another load to undo.",
                    n=load.id,
                    name=load.name,
                )
            )
        if load.source:
            execute(connection, "lock_source", source=load.source)
        loads.mark_undone(connection, load.id, who)
        done = _take_back(connection, load)
        spelt_rows.forget_load(connection, load.id)
        stale = 0
        if done.first_day is not None:
            reason = Message(
                "loads.was_undone", "Load {n:d} ({name}) was undone.", n=load.id, name=load.name
            )
            stale = runs.mark_stale(connection, done.first_day, done.last_day, reason)
        access.audit(connection, "undo", f"load {load.id}: {load.kind} from {load.name}", who)
    return Undone(
        load=load,
        removed=done.removed,
        restored=done.restored,
        returned=done.returned,
        stale_runs=stale,
        changes=tuple(_sentences(load, done, stale)),
    )


def _take_back(connection: Connection, load: Load) -> Reversal:
    execute(connection, "allow_bulk_work")
    if load.kind == "cases":
        return case_versions.take_back(connection, load.id, load.source)
    if load.kind == "reports":
        return report_versions.take_back(connection, load.id, load.source)
    if load.kind == "sites":
        return site_versions.take_back(connection, load.id)
    return result_versions.take_back(connection, load.id)


def _sentences(load: Load, done: Reversal, stale: int) -> Iterator[Message]:
    if done.removed:
        yield Message(
            "loads.removed",
            "Undoing it removes {n} {n|record|records} that no other load gave.",
            n=done.removed,
        )
    if done.restored:
        yield Message(
            "loads.restored",
            "Undoing it restores {n} {n|record|records} that it had changed.",
            n=done.restored,
        )
    if done.returned and load.kind == "cases":
        yield Message(
            "loads.returned_cases",
            "Undoing it brings back {n} {n|case|cases} that it had discarded.",
            n=done.returned,
        )
    elif done.returned:
        yield Message(
            "loads.returned_reports",
            "Undoing it lets in {n} {n|report|reports} that had been left out as a person's "
            "third in a day.",
            n=done.returned,
        )
    if not (done.removed or done.restored or done.returned):
        yield Message("loads.no_change", "Undoing it changes no record.")
    if load.erased:
        yield Message(
            "loads.stay_erased",
            "It withdrew {n} {n|person|people}. They stay erased, because nothing of theirs "
            "is kept.",
            n=load.erased,
        )
    if stale:
        yield Message(
            "loads.stale_runs",
            "{n} {n|run has|runs have} read these records, and should be run again.",
            n=stale,
        )
