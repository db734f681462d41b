"""The scenarios that staff have run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from psycopg.types.json import Jsonb

from atalaia.core.types import JsonObject
from atalaia.store import access
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.texts import messages_column, with_messages


@dataclass(frozen=True)
class SavedScenario:
    """A listing leaves out the `document`."""

    id: int
    at: datetime
    who: str
    name: str
    model: str
    choices: JsonObject
    error: str | None
    done: bool
    document: JsonObject | None
    edition: int = 0


def add_scenario(
    connection: Connection,
    who: str,
    name: str,
    model: str,
    choices: Mapping[str, object],
    edition: int = 0,
) -> int:
    """`edition` is that of the city's polygons, on which its result is drawn."""
    values = {
        "edition": edition,
        "who": who,
        "name": name,
        "model": model,
        "choices": Jsonb(choices),
    }
    number = int(scalar(connection, "add_scenario", **values))
    access.audit(connection, "simulate", f"scenario {number}", who)
    return number


def finish_scenario(
    connection: Connection, scenario: int, document: Mapping[str, object] | None, error: str | None
) -> None:
    values = {"scenario": scenario, "document": document and Jsonb(document), "error": error}
    execute(connection, "finish_scenario", messages=messages_column(error), **values)


def recent_scenarios(connection: Connection) -> list[SavedScenario]:
    rows = execute(connection, "list_scenarios")
    return [SavedScenario(**with_messages(row, "error")) for row in rows]


def scenarios(connection: Connection, ids: Sequence[int]) -> list[SavedScenario]:
    rows = execute(connection, "scenarios", ids=list(ids))
    return [SavedScenario(**with_messages(row, "error")) for row in rows]
