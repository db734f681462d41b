"""Kulldorff's purely spatial scan. docs/methods/scan.md states its rules."""

import math

import numpy as np

from atalaia.core.runner import Progress, Runner
from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import Totals
from atalaia.scan.montecarlo import simulate
from atalaia.scan.reporting import Candidates, Scan, report
from atalaia.scan.settings import Model, ScanSettings
from atalaia.scan.tree import build_region, whole_units


def spatial_scan(
    points: Floats,
    cases: Ints,
    population: Floats,
    model: Model,
    settings: ScanSettings,
    *,
    most_distance: float = math.inf,
    runner: Runner | None = None,
    progress: Progress | None = None,
) -> Scan:
    """Scan distinct points, a row of x, y, z each; `most_distance` is in their unit.

    Of two equal windows, the one around the earlier point is reported. The counts must be sound:
    some cases, none where nobody lives, and for Bernoulli some controls.
    """
    by_coordinate = np.lexsort(points.T[::-1])
    people = whole_units(population)[by_coordinate]
    region = build_region(points[by_coordinate], people, cases[by_coordinate].astype(np.int64))
    given = by_coordinate[region.tie]
    totals = Totals(float(cases.sum()), float(people.sum()), model == "bernoulli")
    windows, maxima = simulate(
        region,
        totals,
        math.floor(settings.max_share * totals.people),
        float(most_distance),
        int(settings.replicates),
        int(settings.seed),
        runner or Runner(),
        progress,
    )
    centres = np.arange(len(given))
    found = Candidates(centres, *windows, np.zeros_like(centres), np.ones_like(centres))
    return report(points, region, given, found, maxima, settings.overlap)
