"""The risk surface of each published analysis."""

import hashlib

import numpy as np
import shapely
from psycopg.types.json import Jsonb

from atalaia.plan.model import Ground, RiskMap
from atalaia.plan.surface.model import Surface
from atalaia.store.database import Connection, execute

_ARRAYS = ("relative", "relative_variance", "recent_cases")


def add(connection: Connection, run: int, key: str, risk: RiskMap) -> None:
    """Keep the surface with the run's analysis that has this key."""
    ground, surface = risk.ground, risk.surface
    shapes = shapely.to_wkb(ground.shapes).tolist()
    places = hashlib.sha256(b"".join(shapes) + "\n".join(ground.names).encode()).hexdigest()
    execute(connection, "add_surface_places", id=places, names=ground.names, shapes=shapes)
    document = {
        "surface": vars(surface)
        | {name: getattr(surface, name).round(5).tolist() for name in _ARRAYS},
        "people": ground.people.round(3).tolist(),
        "are_residents": ground.are_residents,
        "blur_m": risk.blur_m,
    }
    execute(connection, "add_surface", run=run, key=key, places=places, document=Jsonb(document))


def of_analysis(connection: Connection, analysis: int) -> RiskMap | None:
    """None for a run of an earlier release, and for a city with no cases."""
    if (row := execute(connection, "surface", analysis=analysis).fetchone()) is None:
        return None
    document, stored = row["document"], row["document"]["surface"]
    surface = Surface(**stored | {name: np.array(stored[name], float) for name in _ARRAYS})
    shapes, people = (
        np.asarray(shapely.from_wkb(np.array(row["shapes"], object))),
        np.array(document["people"], float),
    )
    ground = Ground(shapes, row["names"], people, surface.recent_cases, document["are_residents"])
    return RiskMap(ground, surface, document["blur_m"])
