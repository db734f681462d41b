"""The scenarios that staff have run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from psycopg.types.json import Jsonb

from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar


@dataclass(frozen=True)
class SavedScenario:
    """A listing leaves out the `document`."""

    id: int
    at: datetime
    who: str
    name: str
    model: str
    choices: dict[str, Any]
    error: str | None
    done: bool
    document: dict[str, Any] | None


def add_scenario(
    connection: Connection, who: str, name: str, model: str, choices: Mapping[str, Any]
) -> int:
    values = {"who": who, "name": name, "model": model, "choices": Jsonb(choices)}
    number = int(scalar(connection, "add_scenario", **values))
    access.audit(connection, "simulate", f"scenario {number}", who)
    return number


def finish_scenario(
    connection: Connection, scenario: int, document: Mapping[str, Any] | None, error: str | None
) -> None:
    values = {"scenario": scenario, "document": document and Jsonb(document), "error": error}
    execute(connection, "finish_scenario", **values)


def recent_scenarios(connection: Connection) -> list[SavedScenario]:
    return [SavedScenario(**row) for row in execute(connection, "list_scenarios")]


def scenarios(connection: Connection, ids: Sequence[int]) -> list[SavedScenario]:
    return [SavedScenario(**row) for row in execute(connection, "scenarios", ids=list(ids))]
