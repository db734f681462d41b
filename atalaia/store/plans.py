"""Test plans, each kept with the analysis that it was made from, and their field results."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from psycopg.types.json import Jsonb

from atalaia.core.errors import InputError, NotFoundError
from atalaia.plan.model import FieldResult
from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar

ANNOUNCED_DAYS = 3


@dataclass(frozen=True)
class Basis:
    """An analysis of the run that is up."""

    id: int
    run: int
    day: date
    key: str
    syndrome: str
    title: str
    outcome: str
    message: str


def basis(connection: Connection, key: str | None) -> Basis:
    """The one with this key, or else the first."""
    found = {row["key"]: Basis(**row) for row in execute(connection, "published_analyses")}
    if not found:
        raise InputError(
            "No run has been published. Do `atalaia run`, or plan --from a scan's folder."
        )
    if key is not None and key not in found:
        raise InputError(f"analysis must be one of {', '.join(found)}.")
    return found[key or next(iter(found))]


def files(connection: Connection, analysis: int, names: Sequence[str]) -> dict[str, str]:
    rows = execute(connection, "analysis_files", analysis=analysis, names=list(names))
    return {row["name"]: row["content"] for row in rows}


def add(connection: Connection, analysis: int, document: Mapping[str, Any], who: str | None) -> int:
    values = {"analysis": analysis, "who": access.actor(who), "document": Jsonb(document)}
    number = int(scalar(connection, "add_plan", **values))
    access.audit(connection, "plan", f"plan {number}", who)
    return number


def document(connection: Connection, plan: int | None) -> dict[str, Any]:
    """A plan's, or the latest one's."""
    row = execute(connection, "plan", plan=plan).fetchone() if 0 < (plan or 1) < 2**31 else None
    if row is None:
        raise NotFoundError(
            "No plan has been made." if plan is None else f"There is no plan {plan}."
        )
    return {**row["document"], "id": row["id"]}


def informing(connection: Connection, syndrome: str, since: date) -> list[int]:
    """The plans with results that were made from runs of that day or later."""
    return [
        row["id"] for row in execute(connection, "informing_plans", syndrome=syndrome, since=since)
    ]


def results(connection: Connection, plan: int) -> list[FieldResult]:
    return [FieldResult(**row) for row in execute(connection, "field_results", plan=plan)]


def add_results(
    connection: Connection,
    plan: int,
    new: Sequence[FieldResult],
    who: str | None,
    cleared: Collection[str] = (),
) -> list[FieldResult]:
    """Returns all that the plan then has. The sites `cleared` lose their earlier results."""
    with connection.transaction():
        execute(connection, "lock_plan", plan=plan)
        kept = [one for one in results(connection, plan) if one.site not in cleared]
        merged = FieldResult.merge(kept, new)
        execute(connection, "clear_field_results", plan=plan)
        for one in merged:
            execute(connection, "add_field_result", plan=plan, **vars(one))
        access.audit(connection, "import", f"{len(new)} results of plan {plan}", who)
    return merged


def listing(connection: Connection, plan: int | None = None) -> list[dict[str, Any]]:
    """The latest plans, or one, with who made each and from what."""
    return execute(connection, "list_plans", plan=plan).fetchall()


def announce(connection: Connection, plan: int | None, who: str) -> None:
    """Put one plan's sites on the public map, or none."""
    with connection.transaction():
        execute(connection, "announce_plan", plan=plan)
        access.audit(connection, "announce", f"plan {plan or 'none'}", who)


def announced(connection: Connection) -> dict[str, Any] | None:
    """Its `id` and `announced_at`, until it is too old to send anyone to."""
    return execute(connection, "announced_plan", days=ANNOUNCED_DAYS).fetchone()
