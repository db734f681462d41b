"""A run's risk layers, and the cases that they are made from."""

from dataclasses import dataclass, field
from datetime import date
from typing import Literal, TypedDict, cast

from psycopg.types.json import Jsonb

from atalaia.core.types import JsonObject
from atalaia.store.database import Connection, execute
from atalaia.store.texts import messages_column, with_messages


@dataclass(frozen=True, kw_only=True)
class Layer:
    """`document` is the model's result as JSON. Without one, `message` says why."""

    name: str
    status: Literal["published", "too_little_data", "failed"]
    message: str = ""
    document: JsonObject | None = field(default=None, repr=False)


class CasesOfAreaAndDay(TypedDict):
    area_id: int
    day: date
    syndrome: str | None
    symptoms: str
    cases: int


class LayerFailure(TypedDict):
    run_id: int
    name: str
    message: str


def cases_by_area_and_day(
    connection: Connection, first: date, last: date, as_of: date | None = None
) -> list[CasesOfAreaAndDay]:
    with connection.transaction():
        execute(connection, "allow_bulk_work")
        rows = execute(
            connection, "cases_by_area_and_day", first=first, last=last, as_of=as_of
        ).fetchall()
    return cast(list[CasesOfAreaAndDay], rows)


def add(connection: Connection, run: int, layer: Layer) -> None:
    document = layer.document and Jsonb(layer.document)
    values = vars(layer) | {"document": document, "messages": messages_column(layer.message)}
    execute(connection, "add_layer", run=run, **values)


def of_run(connection: Connection, run: int) -> list[Layer]:
    return [
        Layer(**with_messages(row, "message")) for row in execute(connection, "layers", run=run)
    ]


def failures(connection: Connection, runs: list[int]) -> list[LayerFailure]:
    rows = execute(connection, "failed_layers", runs=runs)
    return [cast(LayerFailure, with_messages(row, "message")) for row in rows]
