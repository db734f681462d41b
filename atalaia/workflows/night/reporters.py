"""The places whose reports are watched: a city's areas, or its notifying health units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import Areas
from atalaia.geo.space import Sphere
from atalaia.geo.territory import Territory
from atalaia.plan.model import Site

# Units are scanned this far apart, with windows narrower than that, so that each is alone.
UNIT_RADIUS_M = 0.01
_APART_DEGREES = 1e-6
_DRAWN_RADIUS_M = 250


@dataclass(frozen=True, eq=False)
class Reporters:
    """`xy` are the places' positions in the scan. `of_row` is each notification's place, or -1."""

    places: Areas
    xy: Floats
    of_row: Ints


def by_area(notifications: pd.DataFrame, areas: Areas) -> Reporters:
    return Reporters(areas, areas.centres(), notifications["area_id"].fillna(-1).to_numpy(np.int64))


def by_unit(notifications: pd.DataFrame, sites: Sequence[Site], territory: Territory) -> Reporters:
    """A unit among the city's sites is drawn at its site, and has that site's name.

    Any other is drawn as the area where most of its patients live, or else as the whole city.
    """
    of_row, codes = pd.factorize(notifications["unit"], sort=True)
    known = {one.name: one for one in sites} | {_code(one.id): one for one in sites}
    names = []
    shapes: list[BaseGeometry] = []
    for number, code in enumerate(codes):
        site = known.get(code)
        names.append(f"{site.name} ({code})" if site and site.name != code else code)
        homes = notifications["area_id"][of_row == number].mode()
        if site and not site.doubt:
            shapes.append(Sphere().circle(np.array([site.lon, site.lat]), _DRAWN_RADIUS_M))
        elif territory.areas and len(homes):
            shapes.append(territory.areas.shapes[int(homes.iloc[0])])
        else:
            shapes.append(territory.boundary)
    units = Areas("units", list(codes), names, np.array(shapes, object))
    steps = _APART_DEGREES * np.arange(len(codes))[:, None]
    return Reporters(units, units.centres() + steps, of_row.astype(np.int64))


def _code(site_id: str) -> str:
    return site_id.zfill(7) if site_id.isdigit() else site_id
