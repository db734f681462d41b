"""Test plans, each kept with the analysis that it was made from, and their field results."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import TypedDict, cast

from psycopg.types.json import Jsonb

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message
from atalaia.core.types import JsonObject
from atalaia.plan.model import FieldResult
from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.loads import LoadEntry
from atalaia.store.texts import with_messages

ANNOUNCED_DAYS = 3


@dataclass(frozen=True)
class Basis:
    """An analysis of a published run, from which a plan can be made."""

    id: int
    run: int
    day: date
    key: str
    syndrome: str
    title: str
    outcome: str
    message: str
    makes_zones: bool = True


class PlanSummary(TypedDict):
    """Who made a plan, and from which analysis. `tests` were planned, and `tested` were done."""

    id: int
    made_at: datetime
    who: str
    analysis_id: int
    key: str
    run: int
    day: date
    title: str
    unit: str
    tests: int | None
    tested: int | None


class Announcement(TypedDict):
    id: int
    announced_at: datetime


def basis(connection: Connection, key: str | None, run: int | None = None) -> Basis:
    """The one with this key, or else the first. By default it is of the run that is up."""
    rows = execute(connection, "published_analyses", run=run)
    found = {row["key"]: Basis(**with_messages(row, "title", "message")) for row in rows}
    if not found:
        raise InputError(
            Message(
                "stored_plan.no_run",
                "No run has been published. Do `atalaia run`, or plan --from a scan's folder.",
            )
        )
    if key is not None and key not in found:
        raise InputError(
            Message(
                "stored_plan.unknown_analysis",
                "analysis must be one of {names}.",
                names=", ".join(found),
            )
        )
    chosen = found[key] if key else max(found.values(), key=lambda one: one.makes_zones)
    if not chosen.makes_zones:
        raise InputError(
            Message(
                "stored_plan.makes_no_zones",
                "“{title}” does not say where to send tests. Plan from an analysis of high rates.",
                title=chosen.title,
            )
        )
    return chosen


def files(connection: Connection, analysis: int, names: Sequence[str]) -> dict[str, str]:
    rows = execute(connection, "analysis_files", analysis=analysis, names=list(names))
    return {row["name"]: row["content"] for row in rows}


def add(
    connection: Connection, analysis: int, document: Mapping[str, object], who: str | None
) -> int:
    values = {"analysis": analysis, "who": access.actor(who), "document": Jsonb(document)}
    number = int(scalar(connection, "add_plan", **values))
    access.audit(connection, "plan", f"plan {number}", who)
    return number


def document(connection: Connection, plan: int | None) -> JsonObject:
    """The document of this plan, or of the latest if no number is given."""
    row = execute(connection, "plan", plan=plan).fetchone() if 0 < (plan or 1) < 2**31 else None
    if row is None and plan is None:
        raise NotFoundError(Message("stored_plan.none", "No plan has been made."))
    if row is None:
        raise NotFoundError(
            Message("stored_plan.not_found", "There is no plan {plan:d}.", plan=plan)
        )
    return {**row["document"], "id": row["id"]}


def informing(connection: Connection, syndrome: str, since: date, until: date) -> list[int]:
    """The plans with results that were made from the runs of these days."""
    rows = execute(connection, "informing_plans", syndrome=syndrome, since=since, until=until)
    return [row["id"] for row in rows]


def results(connection: Connection, plan: int) -> list[FieldResult]:
    return [FieldResult(**row) for row in execute(connection, "field_results", plan=plan)]


def add_results(
    connection: Connection,
    plan: int,
    new: Sequence[FieldResult],
    who: str | None,
    cleared: Collection[str] = (),
    entry: LoadEntry | None = None,
) -> list[FieldResult]:
    """Returns all that the plan then has. The sites `cleared` lose their earlier results.

    They are recorded as a load, which is `entry` if they came from a file.
    """
    entry = entry or LoadEntry("results", who=who)
    with connection.transaction():
        execute(connection, "lock_plan", plan=plan)
        before = results(connection, plan)
        merged = FieldResult.merge([one for one in before if one.site not in cleared], new)
        set_results(connection, plan, merged)
        step = {
            "plan": plan,
            "before": list(map(vars, before)),
            "given": list(map(vars, new)),
            "cleared": list(cleared),
        }
        execute(
            connection, "set_load_document", load=entry.number(connection), document=Jsonb(step)
        )
        summary = Message(
            "stored_plan.results_loaded",
            "{n} {n|result|results} of plan {plan:d}.",
            n=len(new),
            plan=plan,
        )
        entry.describe(connection, summary)
        access.audit(connection, "import", f"{len(new)} results of plan {plan}", who)
    return merged


def set_results(connection: Connection, plan: int, every: Sequence[FieldResult]) -> None:
    execute(connection, "clear_field_results", plan=plan)
    for one in every:
        execute(connection, "add_field_result", plan=plan, **vars(one))


def listing(connection: Connection, plan: int | None = None) -> list[PlanSummary]:
    """The latest plans, or one, with who made each and from what."""
    rows = execute(connection, "list_plans", plan=plan)
    return [cast(PlanSummary, with_messages(row, "title")) for row in rows]


def announce(connection: Connection, plan: int | None, who: str) -> None:
    """Put one plan's sites on the public map, or none."""
    with connection.transaction():
        execute(connection, "announce_plan", plan=plan)
        access.audit(connection, "announce", f"plan {plan or 'none'}", who)


def announced(connection: Connection) -> Announcement | None:
    """The plan whose sites are on the public map. It leaves the map after `ANNOUNCED_DAYS`."""
    row = execute(connection, "announced_plan", days=ANNOUNCED_DAYS).fetchone()
    return cast(Announcement | None, row)
