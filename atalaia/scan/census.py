"""Populations between censuses: on a straight line, and level beyond the first and the last."""

import numpy as np
import pandas as pd

from atalaia.core.types import Floats, Ints
from atalaia.scan.rows import UNDATED, Rows


def census_shares(rows: Rows, place_of: Ints, edges: Ints) -> tuple[Ints, Floats]:
    """Each row's kind, and for each kind the days of each interval that its census stands for.

    A population is the sum of its censuses, each times a share that is 1 on its own date and
    falls to 0 at the censuses before and after. Censuses with the same dates are of one kind.
    """
    size = len(rows.ids)
    days = np.full(size, UNDATED) if rows.days is None else rows.days
    counted = (rows.population > 0) | (False if rows.vacant is None else rows.vacant)
    dated = np.flatnonzero(counted & (days != UNDATED))
    frame = pd.DataFrame({"place": place_of, "id": rows.ids, "stratum": rows.strata, "day": days})
    frame["until"] = days + (1 if rows.instants is None else ~rows.instants)
    frame = frame.iloc[dated]
    frame["series"] = frame.groupby(["place", "id", "stratum"], dropna=False).ngroup()
    knots = frame.groupby(["series", "day"], as_index=False)["until"].max()
    series = knots.groupby("series")
    knots["before"], knots["after"] = series["until"].shift(1), series["day"].shift(-1)
    corners = frame[["series", "day"]].merge(knots, how="left")[["before", "day", "until", "after"]]
    shapes, kind_of = np.unique(corners.fillna(-1).to_numpy(float), axis=0, return_inverse=True)
    kinds = np.zeros(size, np.int64)  # kind 0 is a population that never changes
    kinds[dated] = 1 + kind_of

    before, day, until, after = (column[:, None] for column in shapes.T)
    at = edges[None, :].astype(float)
    rise = np.where(before < 0, np.minimum(at, day) - day, _ramp(at - before, day - before))
    fall = np.where(after < 0, np.maximum(at, until) - until, -_ramp(after - at, after - until))
    return kinds, np.vstack([np.diff(edges), np.diff(rise + np.clip(at, day, until) + fall)])


def _ramp(along: Floats, width: Floats) -> Floats:
    """The area under a line from 0 to 1, up to a point along it."""
    return np.asarray(np.clip(along, 0, np.maximum(width, 0)) ** 2 / (2 * np.maximum(width, 1)))
