"""A table of the centres around which a scan's windows grow."""

from dataclasses import replace

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.centres import MOST_CENTRES
from atalaia.geo.space import Sphere
from atalaia.ingest.places.coordinates import read_coordinates
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.scans.side_tables import read_side_table
from atalaia.ingest.table import has_geometry
from atalaia.scan.rows import Rows


def read_centres(
    given: pd.DataFrame | File, rows: Rows, crs: str | int | None, reading: Reading
) -> Floats:
    """The distinct centres, in the coordinates of the rows."""
    table = read_side_table(given, reading)
    if has_geometry(table.frame) and table.frame.crs and rows.space.on_earth:
        table, crs = replace(table, frame=table.frame.to_crs(rows.space.name)), None
    if (placed := read_coordinates(table, crs or _projected(rows))) is None:
        table.missing(Message("centres.columns", "the columns lon and lat, or x and y"))
    space, xy = placed
    xy = np.unique(space.to_map(xy) if isinstance(rows.space, Sphere) else xy, axis=0)
    if len(xy) > MOST_CENTRES:
        table.fail(Message("centres.limit", "it has over {most} centres.", most=MOST_CENTRES))
    margin = np.ptp(rows.xy, axis=0).max() / 2
    is_near = (rows.xy.min(axis=0) - margin <= xy) & (xy <= rows.xy.max(axis=0) + margin)
    if not is_near.all(axis=1).any():
        table.fail(
            Message(
                "centres.elsewhere",
                "its centres are all far from the cases. Check its coordinate system, and that "
                "its two coordinates are not swapped.",
            )
        )
    return xy


def _projected(rows: Rows) -> str | None:
    """The rows' own system, if a layer gave it and not --crs."""
    return None if isinstance(rows.space, Sphere) else rows.space.name
