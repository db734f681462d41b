"""The engine called directly, with its windows in the numbers of the data."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from atalaia.core.runner import Runner
from atalaia.geo.space import Space
from atalaia.scan.locations import Locations
from atalaia.scan.montecarlo import random_stream
from atalaia.scan.pvalues import monte_carlo_p
from atalaia.scan.rows import Rows
from atalaia.scan.scanning import run_scan
from atalaia.scan.study import lay_out


def scan_locations(locations, settings, radius=math.inf, runner=None):
    if radius != math.inf:
        settings = replace(settings, max_radius_m=radius)
    study = lay_out(locations, settings)
    scan = run_scan(study, runner or Runner())
    windows = [
        SimpleNamespace(
            centre=int(study.family.rank[one.extent.centre]),
            members=study.given[one.members],
            distance=one.extent.distance,
            llr=one.llr,
            span=one.span,
            p_value=monte_carlo_p(one.llr, scan.maxima),
        )
        for one in scan.windows
    ]
    return SimpleNamespace(windows=windows, maxima=scan.maxima, study=study)


def spatial_scan(points, cases, population, model, settings, most_distance=math.inf, runner=None):
    ids = [f"{number:06}" for number in range(len(points))]
    rows = Rows(model, Space(), points[:, :2], np.asarray(cases), population, ids, ids)
    return scan_locations(Locations(rows), settings, most_distance, runner)


def first_replicates(study, count):
    """The sums of each data set in the replicates that a search along chains draws first."""
    random = random_stream(study.settings.seed, 0)
    return [[sample.draw(random) for sample in study.samples] for _ in range(count)]
