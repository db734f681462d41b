"""The city's ground and mask radius, which are fixed when it is set up."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import shapely

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.geo.areas import Areas
from atalaia.geo.residents import Tracts
from atalaia.geo.territory import Territory
from atalaia.store.database import Connection, execute


@dataclass(frozen=True)
class StoredCity:
    """`key_check` is a pseudonym by which the city's secret key is recognised."""

    territory: Territory
    mask_radius_m: float
    key_check: str
    created_at: datetime
    tracts: Tracts | None = None


def create(connection: Connection, ground: Territory, mask_radius_m: float, key_check: str) -> None:
    """Store a new city. Call it inside a transaction."""
    values = {"mask_radius_m": mask_radius_m, "key_check": key_check, "shape": ground.boundary.wkb}
    if not execute(connection, "create_city", **values).rowcount:
        raise AtalaiaError(
            Message(
                "city.database_taken", "This database already holds a city. Use another database."
            )
        )
    if ground.areas is None:
        return
    for number, key in enumerate(ground.areas.keys):
        people = math.nan if ground.populations is None else float(ground.populations[number])
        execute(
            connection,
            "create_area",
            id=number,
            key=key,
            name=ground.areas.names[number] or key,
            population=None if math.isnan(people) else people,
            shape=ground.areas.shapes[number].wkb,
        )


def load(connection: Connection) -> StoredCity | None:
    """The city, or None if the database has none."""
    if (city := execute(connection, "city").fetchone()) is None:
        return None
    areas = populations = None
    if rows := execute(connection, "areas").fetchall():
        keys, names, people, shapes = map(list, zip(*(row.values() for row in rows), strict=True))
        areas = Areas("areas", keys, names, shapely.from_wkb(shapes))
        populations = np.array(people, float) if set(people) != {None} else None
    territory = Territory(shapely.from_wkb(bytes(city["shape"])), areas, populations)
    return StoredCity(territory, city["mask_radius_m"], city["key_check"].hex, city["created_at"])
