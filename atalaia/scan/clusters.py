"""Clusters as users meet them: with ids, risks, shapes and warnings."""

import math
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.messages import Message
from atalaia.core.runner import Progress, Runner
from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import polygons_only
from atalaia.scan.locations import Locations
from atalaia.scan.period import Period
from atalaia.scan.reporting import Scan, Window
from atalaia.scan.settings import ScanSettings
from atalaia.scan.spatial import spatial_scan

PopulationCheck = Literal["confirmed", "inconclusive", "participation"]

NO_CONTROLS = Message(
    "scan.no_controls", "It holds no control, so it may only mark where nobody reports."
)
SMALLEST_CIRCLE_M = 100.0


@dataclass(frozen=True, kw_only=True)
class Tally:
    """The counts of a set of locations, against the rest of the region."""

    members: tuple[str, ...] = field(repr=False)
    places: tuple[str, ...] = field(repr=False)
    cases: int
    population: float
    expected: float
    relative_risk: float
    warnings: tuple[str, ...]
    population_check: PopulationCheck | None = None
    start: date | None = None
    end: date | None = None


@dataclass(frozen=True, eq=False)
class ClusterWindow:
    """A cluster in the scan's own terms: the numbers of its locations and of its time intervals.

    `maxima` are the replicates' greatest log likelihood ratios.
    """

    locations: Ints
    span: tuple[int, int]
    maxima: Floats

    @property
    def chance_llr(self) -> float:
        return float(self.maxima.mean())


@dataclass(frozen=True, kw_only=True)
class Cluster(Tally):
    """A window with a raised rate. docs/reference/results.md describes each field.

    `window` is for Atalaia's own use, and may change in any release.
    """

    rank: int
    llr: float
    p_value: float
    gumbel_p_value: float | None
    recurrence_days: float | None = None
    significant: bool
    centre: tuple[float, float]
    radius: float
    geometry: BaseGeometry = field(repr=False)
    window: ClusterWindow = field(repr=False, compare=False)


def find_clusters(
    locations: Locations, settings: ScanSettings, runner: Runner, progress: Progress | None = None
) -> list[Cluster]:
    """Scan the locations and describe what is found, most likely first."""
    space = locations.rows.space
    timeline = locations.timeline
    scan = _scan(locations, settings, runner, progress)
    period = timeline.period if timeline else Period()
    clusters = []
    for rank, window in enumerate(scan.windows, 1):
        # With one analysis each interval, chance gives so strong a cluster once in 1 / p intervals.
        recurrence = period.interval_days / window.p_value if period.time == "prospective" else None
        significant = window.p_value < settings.alpha
        if recurrence is not None and period.recurrence_days is not None:
            significant = round(recurrence, 6) >= period.recurrence_days
        cluster = Cluster(
            **vars(tally(locations, window.members, window.span)),
            rank=rank,
            llr=window.llr,
            p_value=window.p_value,
            gumbel_p_value=window.gumbel_p_value,
            recurrence_days=recurrence,
            significant=bool(significant),
            centre=tuple(space.to_map(locations.xy[[window.centre]])[0].tolist()),
            radius=space.radius_m(window.distance),
            geometry=_shape(locations, window),
            window=ClusterWindow(window.members, window.span, scan.maxima),
        )
        clusters.append(cluster)
    return clusters


def _scan(
    locations: Locations, settings: ScanSettings, runner: Runner, progress: Progress | None
) -> Scan:
    """A purely spatial scan has a faster engine, unless `min_cases` or `min_risk` is set."""
    rows, timeline = locations.rows, locations.timeline
    distance = rows.space.distance(settings.max_radius_m or math.inf)
    usual = (settings.min_cases, settings.min_risk) == (ScanSettings.min_cases, None)
    if usual and not (timeline and timeline.period.time):
        people = timeline.place_measures() if timeline else locations.population
        return spatial_scan(
            locations.points,
            locations.cases,
            people,
            rows.model,
            settings,
            most_distance=distance,
            runner=runner,
            progress=progress,
        )
    from atalaia.scan.spacetime import spacetime_scan
    from atalaia.scan.timeline import build_timeline

    timeline = timeline or build_timeline(rows, locations.of_row)
    return spacetime_scan(locations.points, timeline, settings, distance, runner, progress)


def tally(locations: Locations, members: Ints, span: tuple[int, int]) -> Tally:
    """Count a set of locations over some intervals. Places with most excess cases come first."""
    rows = locations.rows
    at = locations.rows_at(members)
    all_cases = int(locations.cases.sum())
    observed, among, due = (column[at] for column in locations.during(span))
    cases, people, expected = int(observed.sum()), float(among.sum()), float(due.sum())
    # The relative risk is observed / expected inside, divided by the same ratio outside. The
    # permutation model has no rate outside to compare with, so it gives the first ratio alone.
    outside = 1 if rows.model == "permutation" else (all_cases - cases) / (all_cases - expected)
    excess: dict[str, float] = {}
    for row, extra in zip(at.tolist(), (observed - due).tolist(), strict=True):
        if label := rows.labels[row]:
            excess[label] = excess.get(label, 0) + extra
    start, end = locations.timeline.dates(span) if locations.timeline else (None, None)
    return Tally(
        members=tuple(filter(None, dict.fromkeys(rows.ids[row] for row in at.tolist()))),
        places=tuple(sorted(excess, key=lambda label: -excess[label])),
        cases=cases,
        population=int(people) if people.is_integer() else people,
        expected=expected,
        relative_risk=cases / expected / outside if outside and expected else math.inf,
        warnings=(NO_CONTROLS,) if rows.model == "bernoulli" and cases == people else (),
        start=start,
        end=end,
    )


def member_areas(locations: Locations, members: Ints) -> BaseGeometry | None:
    """The union of the members' polygons, or None if the rows name no areas."""
    rows = locations.rows
    if rows.areas is None or rows.area_of is None:
        return None
    shapes = rows.areas.shapes[np.unique(rows.area_of[locations.rows_at(members)])]
    return polygons_only(shapely.union_all(shapes))


def _shape(locations: Locations, window: Window) -> BaseGeometry:
    if (areas := member_areas(locations, window.members)) is not None:
        return areas
    space = locations.rows.space
    distance = window.distance
    if distance == 0:
        # A single location has no radius. Its circle reaches half-way to the nearest location,
        # but no farther than twice the typical spacing of the locations.
        apart = np.linalg.norm(locations.points - locations.points[window.centre], axis=1)
        spacing = float(np.median(apart[apart > 0])) / math.sqrt(len(apart))
        distance = min(float(apart[apart > 0].min()) / 2, 2 * spacing)
    radius = max(space.radius_m(distance), SMALLEST_CIRCLE_M if space.on_earth else 0)
    return space.circle(locations.xy[window.centre], radius)
