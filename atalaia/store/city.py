"""The city's ground, tracts and districts, and its mask, which is fixed when it is set up."""

import math
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np
import shapely

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas
from atalaia.geo.masking import Mask
from atalaia.geo.people_mask import MaskCells, PeopleMask
from atalaia.geo.register import Register, RegisteredArea
from atalaia.geo.residents import Tracts
from atalaia.geo.territory import Territory
from atalaia.store import editions
from atalaia.store.database import Connection, execute, scalar


@dataclass(frozen=True)
class StoredCity:
    """`key_check` is a pseudonym by which the city's secret key is recognised.

    A city with a mask by people has `mask_cells`. Its `mask_radius_m` is a typical cell's radius.
    `first_territory` is the ground that it was set up with. `edition` counts the changes of its
    polygons since then, and `revision` counts all changes of its areas and residents.
    """

    territory: Territory
    first_territory: Territory
    mask_radius_m: float
    key_check: str
    created_at: datetime
    tracts: Tracts | None = None
    mask_cells: MaskCells | None = None
    edition: int = 0
    revision: int = 0

    @cached_property
    def mask(self) -> Mask | PeopleMask:
        """It stays on the first polygons. On others, it would give a home a second position."""
        ground, cells = self.first_territory, self.mask_cells
        return PeopleMask(ground, cells) if cells else Mask(ground, self.mask_radius_m)

    @property
    def mask_people(self) -> int | None:
        """Among how many residents each home is hidden, or None for a mask by radius."""
        return self.mask_cells.least_people if self.mask_cells else None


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
    if ground.districts:
        set_districts(connection, ground.districts)


def set_districts(connection: Connection, districts: list[str]) -> None:
    """Give each area its health district, or none for ""."""
    execute(connection, "set_districts", districts=districts)


def create_mask(connection: Connection, cells: MaskCells) -> None:
    """Give a city its mask by people, in the transaction that creates it."""
    execute(connection, "set_mask_people", people=cells.least_people)
    execute(connection, "create_mask_polygons", cells=cells.cell_of.tolist(), **_columns(cells))


def replace_tracts(connection: Connection, tracts: Tracts) -> None:
    """Areas with no population of their own get it from these. Call it inside a transaction."""
    execute(connection, "clear_tracts")
    execute(connection, "create_tracts", keys=tracts.keys, **_columns(tracts))
    execute(connection, "populations_from_tracts")


def revision(connection: Connection) -> int:
    """A number that rises with every change of the areas, the districts or the residents."""
    return int(scalar(connection, "city_revision"))


def hold_edition(connection: Connection) -> int:
    """The edition of the polygons, which cannot be replaced while this connection lives."""
    execute(connection, "hold_edition")
    return int(scalar(connection, "city_edition"))


def own_populations(connection: Connection) -> Floats:
    """Each area's population as a file or a person gave it, or NaN."""
    return np.array([row["population"] for row in execute(connection, "own_populations")], float)


def _columns(places: Tracts | MaskCells) -> dict[str, object]:
    return {
        "people": places.people.astype(float).tolist(),
        "areas": places.area_of.tolist(),
        "shapes": shapely.to_wkb(places.shapes).tolist(),
    }


def load(connection: Connection) -> StoredCity | None:
    """The city, or None if the database has none."""
    # A change may be committed between two of the statements. The city is then read again.
    while (found := _read(connection)) and found.revision != revision(connection):
        pass
    return found


def _read(connection: Connection) -> StoredCity | None:
    if (city := execute(connection, "city").fetchone()) is None:
        return None
    areas = populations = districts = None
    if rows := execute(connection, "areas").fetchall():
        columns = zip(*(row.values() for row in rows), strict=True)
        keys, names, people, districts, shapes = map(list, columns)
        areas = Areas("areas", keys, names, shapely.from_wkb(shapes))
        populations = np.array(people, float) if set(people) != {None} else None
    register = Register(
        tuple(
            RegisteredArea(
                row["key"], row["name"], row["number"], row["successor"], tuple(row["former_names"])
            )
            for row in execute(connection, "area_register")
        )
    )
    boundary = shapely.from_wkb(bytes(city["shape"]))
    territory = Territory(boundary, areas, populations, districts, register)
    return StoredCity(
        territory,
        editions.replaced(connection, 0) if city["edition"] else territory,
        city["mask_radius_m"],
        city["key_check"].hex,
        city["created_at"],
        _tracts(connection),
        _mask_cells(connection, city["mask_people"]) if city["mask_people"] else None,
        city["edition"],
        city["revision"],
    )


def _tracts(connection: Connection) -> Tracts | None:
    if not (rows := execute(connection, "tracts").fetchall()):
        return None
    keys, shapes, people, areas = map(list, zip(*(row.values() for row in rows), strict=True))
    return Tracts(keys, shapely.from_wkb(shapes), np.array(people), np.array(areas))


def _mask_cells(connection: Connection, least_people: int) -> MaskCells:
    rows = execute(connection, "mask_polygons")
    shapes, people, areas, cells = map(list, zip(*(row.values() for row in rows), strict=True))
    return MaskCells(
        least_people, shapely.from_wkb(shapes), np.array(people), np.array(areas), np.array(cells)
    )
