"""Clusters as users meet them: with ids, risks, shapes and warnings."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import shapely

from atalaia.geo.areas import polygons_only
from atalaia.scan.locations import Ints, Locations
from atalaia.scan.montecarlo import Progress
from atalaia.scan.schedulers import Runner
from atalaia.scan.settings import ScanSettings
from atalaia.scan.spatial import Window, spatial_scan

PopulationCheck = Literal["confirmed", "inconclusive", "participation"]

NO_CONTROLS = "It holds no control, so it may only mark where nobody reports."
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


@dataclass(frozen=True, kw_only=True)
class Cluster(Tally):
    """A window with a raised rate. docs/results.md describes each field."""

    rank: int
    llr: float
    p_value: float
    gumbel_p_value: float | None
    significant: bool
    centre: tuple[float, float]
    radius: float
    geometry: Any = field(repr=False)
    _locations: Ints = field(repr=False, compare=False)


def find_clusters(
    locations: Locations, settings: ScanSettings, runner: Runner, progress: Progress | None = None
) -> list[Cluster]:
    """Scan the locations and describe what is found, most likely first."""
    space = locations.rows.space
    scan = spatial_scan(
        locations.points,
        locations.cases,
        locations.population,
        locations.rows.model,
        settings,
        most_distance=space.distance(settings.max_radius_m or math.inf),
        runner=runner,
        progress=progress,
    )
    return [
        Cluster(
            **vars(tally(locations, window.members)),
            rank=rank,
            llr=window.llr,
            p_value=window.p_value,
            gumbel_p_value=window.gumbel_p_value,
            significant=bool(window.p_value < settings.alpha),
            centre=tuple(space.to_map(locations.xy[[window.centre]])[0].tolist()),
            radius=space.radius_m(window.distance),
            geometry=_shape(locations, window),
            _locations=window.members,
        )
        for rank, window in enumerate(scan.windows, 1)
    ]


def tally(locations: Locations, members: Ints) -> Tally:
    """Count a set of locations. Its places are named in order of their excess of cases."""
    rows, at = locations.rows, locations.rows_at(members)
    all_cases, everyone = int(locations.cases.sum()), float(locations.population.sum())
    cases, people = int(rows.cases[at].sum()), float(rows.population[at].sum())
    expected = people * all_cases / everyone
    outside = (all_cases - cases) / (all_cases - expected)
    excess: dict[str, float] = {}
    for row in at.tolist():
        if label := rows.labels[row]:
            extra = rows.cases[row] - rows.population[row] * all_cases / everyone
            excess[label] = excess.get(label, 0) + extra
    return Tally(
        members=tuple(filter(None, dict.fromkeys(rows.ids[row] for row in at.tolist()))),
        places=tuple(sorted(excess, key=lambda label: -excess[label])),
        cases=cases,
        population=int(people) if people.is_integer() else people,
        expected=expected,
        relative_risk=cases / expected / outside if outside else math.inf,
        warnings=(NO_CONTROLS,) if rows.model == "bernoulli" and cases == people else (),
    )


def member_areas(locations: Locations, members: Ints) -> Any:
    """The union of the members' polygons, or None if the rows name no areas."""
    rows = locations.rows
    if rows.areas is None or rows.area_of is None:
        return None
    shapes = rows.areas.shapes[np.unique(rows.area_of[locations.rows_at(members)])]
    return polygons_only(shapely.union_all(shapes))


def _shape(locations: Locations, window: Window) -> Any:
    if (areas := member_areas(locations, window.members)) is not None:
        return areas
    space, distance = locations.rows.space, window.distance
    if distance == 0:
        # One location has no radius: draw half-way to the next, within the usual spacing.
        apart = np.linalg.norm(locations.points - locations.points[window.centre], axis=1)
        spacing = float(np.median(apart[apart > 0])) / math.sqrt(len(apart))
        distance = min(float(apart[apart > 0].min()) / 2, 2 * spacing)
    radius = max(space.radius_m(distance), SMALLEST_CIRCLE_M if space.on_earth else 0)
    return space.circle(locations.xy[window.centre], radius)
