"""The grid file, whose points replace the locations as the centres of the windows."""

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.ingest.satscan.places import SatscanLocations, axes, checked_point
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number

_FOCUSED = Message(
    "satscan.focused_grid",
    "Atalaia does not support further columns in a grid file, such as the dates of a focused scan.",
)


def read_grid(file: DataFile, places: SatscanLocations) -> Floats:
    """Latitude and longitude, or x and y, with no id. A point that is repeated counts once."""
    space = places.space
    points: dict[tuple[float, float], None] = {}
    for line, cells in file:
        first, second = map(as_number, (*cells, "")[:2])
        if first is None or second is None:
            cause = Message(
                "satscan.needs_centre",
                "it needs {axes} as numbers with a decimal point, and no id.",
                axes=axes(space.on_earth),
            )
            raise file.fault(line, cause)
        if any(cells[2:]):
            raise file.fault(line, _FOCUSED)
        point = checked_point(file, line, first, second, space.on_earth)
        file.account.duplicated += point in points
        points[point] = None
    return _in_order(np.array(list(points)), places)


def _in_order(xy: Floats, places: SatscanLocations) -> Floats:
    """Of two centres that give the same window, the earlier is reported.

    SaTScan orders them by the id of the nearest location, and then by their coordinates.
    """
    from scipy.spatial import KDTree

    by_id = places.xy[[places.index[name] for name in sorted(places.index)]]
    firsts = np.sort(np.unique(by_id, axis=0, return_index=True)[1])
    points = places.space.embed(xy)
    nearest = KDTree(places.space.embed(by_id[firsts])).query(points)[1]
    return xy[np.lexsort([*points.T[::-1], nearest])]
