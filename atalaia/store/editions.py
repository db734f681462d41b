"""The polygons that a city had before its areas were replaced.

Whatever was made with them is drawn on them.
"""

from typing import TYPE_CHECKING

import numpy as np
import shapely

from atalaia.geo.areas import Areas
from atalaia.geo.territory import Territory
from atalaia.store.database import Connection, execute, scalar

if TYPE_CHECKING:
    from atalaia.store.city import StoredCity


def replaced(connection: Connection, edition: int) -> Territory:
    """An edition that is no longer the present one."""
    (row,) = execute(connection, "area_edition", edition=edition)
    areas = populations = None
    if row["keys"]:
        shapes = shapely.from_wkb(np.array(row["shapes"], object))
        areas = Areas("areas", row["keys"], row["names"], shapes)
        if set(row["populations"]) != {None}:
            populations = np.array(row["populations"], float)
    return Territory(shapely.from_wkb(bytes(row["boundary"])), areas, populations, row["districts"])


def of_edition(connection: Connection, city: "StoredCity", edition: int | None) -> Territory:
    """The city's ground in this edition. None stands for the present one."""
    if edition is None or edition == city.edition:
        return city.territory
    if edition > city.edition:  # the areas were replaced after the city was opened
        from atalaia.store.city import load

        return of_edition(connection, load(connection) or city, edition)
    return city.first_territory if edition == 0 else replaced(connection, edition)


def of_run(connection: Connection, city: "StoredCity", run: int) -> Territory:
    """The ground that a run, its surfaces and its layers were made on."""
    return of_edition(connection, city, scalar(connection, "edition_of_run", run=run))


def of_plan(connection: Connection, city: "StoredCity", plan: int | None) -> Territory:
    """The ground of the run that a plan was made from."""
    return of_edition(connection, city, scalar(connection, "edition_of_plan", plan=plan))


def of_picture(connection: Connection, city: "StoredCity", syndrome: str) -> Territory:
    """The ground of a syndrome's latest weekly picture."""
    run = scalar(connection, "run_of_latest_picture", syndrome=syndrome)
    return city.territory if run is None else of_run(connection, city, run)
