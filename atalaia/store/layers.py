"""A run's risk layers, and the cases that they are made from."""

from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal

from psycopg.types.json import Jsonb

from atalaia.store.database import Connection, execute


@dataclass(frozen=True, kw_only=True)
class Layer:
    """`document` is the model's result as JSON. Without one, `message` says why."""

    name: str
    status: Literal["published", "too_little_data", "failed"]
    message: str = ""
    document: dict[str, Any] | None = field(default=None, repr=False)

    @property
    def is_model(self) -> bool:
        """A model's result has a report and files of its own. Blind spots are only mapped."""
        return self.name != "participation"


def cases_by_area_and_day(connection: Connection, first: date, last: date) -> list[dict[str, Any]]:
    with connection.transaction():
        execute(connection, "allow_bulk_work")
        return execute(connection, "cases_by_area_and_day", first=first, last=last).fetchall()


def add(connection: Connection, run: int, layer: Layer) -> None:
    document = layer.document and Jsonb(layer.document)
    execute(connection, "add_layer", run=run, **vars(layer) | {"document": document})


def of_run(connection: Connection, run: int) -> list[Layer]:
    return [Layer(**row) for row in execute(connection, "layers", run=run)]


def failures(connection: Connection, runs: list[int]) -> list[dict[str, Any]]:
    return execute(connection, "failed_layers", runs=runs).fetchall()
