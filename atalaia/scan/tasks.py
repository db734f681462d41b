"""The work done by one task of the Dask graph."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Floats
from atalaia.scan.kernels.arrays import (
    LocationTree,
    Neighbours,
    Replicates,
    SpatialSearch,
    Totals,
    Windows,
)
from atalaia.scan.kernels.counters import LOOK_AHEAD, TALLY_DIGITS
from atalaia.scan.kernels.lanes import LANES
from atalaia.scan.kernels.sweep import sweep
from atalaia.scan.replicates import aligned_rows
from atalaia.scan.stages import Stage


@dataclass(frozen=True)
class CentreResults:
    """Each replicate's greatest ratio so far, and the best windows of the centres swept."""

    best: Floats
    windows: Windows


def sweep_centres(
    first: int,
    stop: int,
    region: LocationTree,
    totals: Totals,
    stage: Stage,
    replicates: Replicates,
    before: CentreResults | None,
    observe: bool,
) -> CentreResults:
    """Scan the centres from `first` up to `stop`, starting from an earlier stage's maxima."""
    size = len(region.x)
    table = stage.table
    if replicates.rows.ctypes.data % 64:  # rows sent to a worker lose their alignment
        rows = aligned_rows(len(replicates.rows))
        rows[:] = replicates.rows
        replicates = replicates._replace(rows=rows)
    search = SpatialSearch(
        best=np.zeros(LANES) if before is None else before.best.copy(),
        llr_bins=np.full(LANES, -1),
        thresholds=aligned_rows(table.safe.shape[1] * table.digits),
        counts=aligned_rows(table.digits + TALLY_DIGITS),
        masks=aligned_rows(2),
        flagged=aligned_rows(1),
        deep=np.zeros(size + LOOK_AHEAD, np.uint32),
        picked=np.zeros(size + LOOK_AHEAD, np.uint32),
    )
    search.masks[1] = ~search.masks[0]
    centres = stop - first if observe else 0
    windows = Windows(np.zeros(centres), np.zeros(centres, np.int64), np.zeros(centres, np.int64))
    near = new_neighbours(region)
    sweep(first, stop, near, region, stage.limits, replicates, totals, table, search, windows)
    return CentreResults(search.best, windows)


def combine(*parts: CentreResults) -> CentreResults:
    """Join the results of consecutive runs of centres."""
    columns = zip(*(part.windows for part in parts), strict=True)
    best = np.max([part.best for part in parts], axis=0)
    return CentreResults(best, Windows(*map(np.concatenate, columns)))


def new_neighbours(region: LocationTree) -> Neighbours:
    """Room for any one centre's neighbours."""
    size, nodes = len(region.x), len(region.spans)
    order, cuts, keys, bins, spare, spare_bins, pending = np.zeros(
        (7, size + LOOK_AHEAD), np.uint32
    )
    people, cases, fewest = np.zeros((3, size + 2), np.int64)
    return Neighbours(
        order=order,
        distance=np.zeros(size),
        people=people,
        cases=cases,
        cuts=cuts,
        fewest=fewest,
        settled=np.zeros(size + 1, np.bool_),
        keys=keys,
        bins=bins,
        runs=np.zeros((nodes, 2), np.int64),
        spare=spare,
        spare_bins=spare_bins,
        pending=pending,
    )
