"""Kulldorff's purely spatial scan. docs/scan.md states its rules."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from atalaia.scan.kernels.arrays import Floats, Ints, Region, Totals, Windows
from atalaia.scan.kernels.overlap import drop_overlapping, list_members
from atalaia.scan.montecarlo import Progress, simulate
from atalaia.scan.pvalues import TIE, gumbel_p, monte_carlo_p
from atalaia.scan.schedulers import Runner
from atalaia.scan.settings import Model, ScanSettings
from atalaia.scan.tree import build_region


@dataclass(frozen=True)
class Window:
    """A reported window. Locations are numbered as they were given to `spatial_scan`."""

    centre: int
    members: Ints  # nearest first
    distance: float  # from the centre to the last member
    llr: float
    p_value: float
    gumbel_p_value: float | None


@dataclass(frozen=True)
class SpatialScan:
    """The reported windows, most likely first, and each replicate's greatest ratio."""

    windows: list[Window]
    maxima: Floats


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
) -> SpatialScan:
    """Scan distinct points, a row of x, y, z each; `most_distance` is in their unit.

    Of two equal windows, the one around the earlier point is reported. The counts must be sound:
    some cases, none where nobody lives, and for Bernoulli some controls.
    """
    by_coordinate = np.lexsort(points.T[::-1])
    people = _whole_units(population)[by_coordinate]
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
    reported = []
    ranked = _rank(windows, given, maxima)
    for centre, members in _report(region, windows, ranked, settings.overlap == "centres-apart"):
        distances = np.sqrt(((points[given[members]] - points[given[centre]]) ** 2).sum(axis=1))
        nearest_first = given[members[np.lexsort([region.tie[members], distances])]]
        llr = float(windows.llr[centre])
        p_values = monte_carlo_p(llr, maxima), gumbel_p(llr, maxima)
        reported.append(
            Window(int(given[centre]), nearest_first, float(distances.max()), llr, *p_values)
        )
    return SpatialScan(reported, maxima)


def _whole_units(population: Floats) -> Ints:
    """Fractional populations in a unit so small that they are whole, and add up in any order."""
    if np.all(population == np.floor(population)) and population.sum() < 2**52:
        return population.astype(np.int64)
    scaled = np.ldexp(population, 52 - math.frexp(population.sum())[1])
    return np.where(population > 0, np.maximum(np.rint(scaled), 1), 0).astype(np.int64)


def _rank(windows: Windows, given: Ints, maxima: Floats) -> Ints:
    """Centres by ratio, then size. Beyond the first, those with p = 1 are left out."""
    centres = np.flatnonzero(windows.llr > 0)
    centres = centres[np.argsort(-windows.llr[centres])]
    equal = np.cumsum(np.diff(windows.llr[centres], prepend=np.inf) < -TIE)
    centres = centres[np.lexsort([given[centres], windows.size[centres], equal])]
    keep = windows.llr[centres] - TIE > maxima.min()
    keep[:1] = True
    return np.asarray(centres[keep])


def _report(
    region: Region, windows: Windows, centres: Ints, centres_apart: bool
) -> Iterator[tuple[int, Ints]]:
    lasts = windows.last[centres]
    while len(centres):
        members = np.empty(windows.size[centres[0]], np.int64)
        list_members(region, centres[0], lasts[0], members)
        yield int(centres[0]), members
        kept = drop_overlapping(region, centres, lasts, members, centres_apart)
        centres, lasts = centres[:kept], lasts[:kept]
