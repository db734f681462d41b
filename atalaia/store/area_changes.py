"""Changes of a city's areas. None of them rewrites a record. Call each inside a transaction."""

import json
from collections.abc import Mapping

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.types import Shapes
from atalaia.geo.register import Register
from atalaia.geo.territory import Territory
from atalaia.store.city import StoredCity
from atalaia.store.database import Connection, execute, scalar


def begin(connection: Connection, city: StoredCity) -> None:
    """Make other changes wait. This one is refused if it was worked out from an older state."""
    if scalar(connection, "revise_city") != city.revision + 1:
        raise AtalaiaError(
            Message(
                "area_changes.changed_meanwhile",
                "Someone else has just changed the areas or their populations. Try again.",
            )
        )


def shapes(connection: Connection) -> Shapes:
    """The last polygon of every area that the city has had, in the order of their ids."""
    rows = execute(connection, "area_shapes")
    return np.array([shapely.from_wkb(bytes(row["shape"])) for row in rows], object)


def records_by_area(connection: Connection) -> dict[int, int]:
    """For each id, the cases and reports that name that area and have no position."""
    return {row["area_id"]: row["records"] for row in execute(connection, "records_by_area_alone")}


def records_on(connection: Connection, ground: BaseGeometry) -> int:
    """The cases and reports whose masked positions are on this ground."""
    return 0 if ground.is_empty else int(scalar(connection, "records_on_ground", shape=ground.wkb))


def replace_areas(connection: Connection, old: Register, new: Territory) -> None:
    """Keep the present polygons as an edition, and put those of `new` in their place."""
    assert new.areas is not None
    if not scalar(connection, "try_edition_lock"):
        raise AtalaiaError(
            Message(
                "area_changes.run_in_progress",
                "A run is in progress. Replace the areas when it has finished.",
            )
        )
    execute(connection, "lock_areas")
    execute(connection, "keep_edition")
    execute(connection, "retire_areas")
    unknown = np.full(new.area_count, np.nan)
    execute(
        connection,
        "put_areas",
        ids=new.register.ids,
        keys=new.areas.keys,
        names=new.areas.labels,
        populations=(unknown if new.populations is None else new.populations).tolist(),
        districts=new.districts or [""] * new.area_count,
        shapes=shapely.to_wkb(new.areas.shapes).tolist(),
    )
    put_register(connection, old, new.register)
    execute(connection, "next_edition", shape=new.boundary.wkb)


def put_register(connection: Connection, old: Register, new: Register) -> None:
    """Store the areas' names and successors. The levels last told of follow a new key."""
    execute(connection, "lock_areas")
    changed = [
        vars(area) | {"id": id}
        for id, area in enumerate(new.areas)
        if area.successor is not None or old.areas[id : id + 1] != (area,)
    ]
    execute(connection, "put_register", areas=json.dumps(changed))
    keys = zip(old.keys, new.keys, strict=False)
    moved = {was: now or None for was, now in keys if was and was != now}
    execute(connection, "rekey_told_levels", old=list(moved), new=list(moved.values()))


def set_populations(connection: Connection, people: Mapping[int, float | None]) -> None:
    """Give areas their own populations, by their ids. None leaves it to the tracts."""
    execute(connection, "set_populations", ids=list(people), populations=list(people.values()))
    execute(connection, "populations_from_tracts")
