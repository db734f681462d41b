"""Named polygons: neighbourhoods, postcodes, municipalities."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Ints, Shapes


@dataclass(frozen=True, eq=False)
class Areas:
    """Valid polygons in map coordinates, one for each key."""

    source: str
    keys: list[str]
    names: list[str]
    shapes: Shapes

    @property
    def labels(self) -> list[str]:
        """Each area's name, or else its key."""
        return [name or key for name, key in zip(self.names, self.keys, strict=True)]

    def centres(self) -> Floats:
        """The centroids, which stand for the areas in a scan."""
        return np.asarray(shapely.get_coordinates(shapely.centroid(self.shapes)))


def polygons_only(shape: BaseGeometry) -> shapely.Polygon | shapely.MultiPolygon:
    """Make a shape valid, and drop the stray lines and points that repairs and overlays leave."""
    valid = shape if shapely.is_valid(shape) else shapely.make_valid(shape)
    if isinstance(valid, shapely.Polygon | shapely.MultiPolygon):
        return valid
    parts = shapely.get_parts(shapely.get_parts(valid))
    return shapely.MultiPolygon([part for part in parts if isinstance(part, shapely.Polygon)])


def ids_and_labels(areas: Areas | None, area: Ints) -> tuple[list[str], list[str]]:
    """A row's id is its area's key, so that no pseudonym reaches a result. Area -1 has none."""
    keys, labels = ([*areas.keys, ""], [*areas.labels, ""]) if areas else ([""], [""])
    return [keys[one] for one in area], [labels[one] for one in area]


def or_middling(populations: Floats) -> Floats:
    """An area whose population is not stated is taken to be of middling size."""
    return np.where(np.isnan(populations), np.median(populations[populations > 0]), populations)
