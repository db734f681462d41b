"""A scan laid out for the searches: its model, its data, its windows and its directions."""

import math
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Floats, Ints
from atalaia.scan.kernels.arrays import Direction, SpanRules
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.models.base import Cells, Sample, ScanModel
from atalaia.scan.models.counts import CountModel, CountSample
from atalaia.scan.period import Period
from atalaia.scan.settings import ScanSettings
from atalaia.scan.tree import whole_units
from atalaia.scan.windows import FAMILIES
from atalaia.scan.windows.family import Terrain, WindowFamily

MOST_CELLS = 40_000_000
MOST_CASES = 100_000_000

_Grid = TypeVar("_Grid", Floats, Ints)


@dataclass(frozen=True, eq=False)
class Study:
    """Locations are in the order of their coordinates, so that the order of rows changes nothing.

    `given` is each one's number in the data. A window's `sizes` may add up to `most`, and it can
    hold only the last `depth` of the `intervals`.
    """

    settings: ScanSettings
    model: ScanModel
    samples: tuple[Sample, ...]
    family: WindowFamily
    reported_family: WindowFamily
    directions: tuple[Direction, ...]
    spans: SpanRules
    stratified: bool
    given: Ints
    sizes: Ints
    most: int
    depth: int
    intervals: int

    @property
    def counts(self) -> list[CountSample]:
        """The samples, if the model is one of counts."""
        return [one for one in self.samples if isinstance(one, CountSample)]

    @property
    def adjusting(self) -> bool:
        return len(self.samples) > 1 and self.settings.combine == "adjustment"

    def within(self, share: float) -> "Study":
        """The same study, with only the windows that may be reported, of at most this share."""
        if self.settings.window == "temporal":  # its one window is the whole region
            return self
        most = min(self.most, math.floor(share * self.sizes.sum()))
        return replace(self, family=self.reported_family, most=most)


def lay_out(locations: Locations, settings: ScanSettings) -> Study:
    """Refuses settings that do not go together, and a scan too large for memory."""
    rows, timeline = locations.rows, locations.timeline
    model, period = MODELS[rows.model], timeline.period if timeline else Period()
    _check_settings(locations, settings, period)
    intervals = timeline.intervals if timeline else 1
    shortest, longest = period.lengths(intervals) if period.time else (1, 1)
    depth = longest if period.time == "prospective" else intervals
    xy, points, share = locations.xy, locations.points, settings.max_share
    if timeline and settings.window == "temporal":
        timeline = replace(timeline, place_of=np.zeros_like(timeline.place_of))
        xy, points, share = xy[:1], points[:1], 1
    if period.time:
        check_size(len(xy), depth, int(locations.cases.sum()), len(rows.set_names))
    given = np.lexsort(points.T[::-1])
    if timeline:
        samples = [model.sample(one, Cells(given, depth)) for one in timeline.data_sets()]
    else:
        assert isinstance(model, CountModel)
        samples = [model.undated_sample(locations.cases[given], locations.population[given])]
    sizes = whole_units(timeline.place_measures() if timeline else locations.population)[given]
    terrain = Terrain(settings, rows.space, xy[given], points[given], given, sizes)
    if settings.window != "temporal":
        terrain = _with_rows(terrain, locations)
    family = reported_family = FAMILIES[settings.window](terrain)
    if (reach := settings.max_reported_radius_m) and reach < (settings.max_radius_m or math.inf):
        nearer = replace(terrain, settings=replace(settings, max_radius_m=reach))
        reported_family = FAMILIES[settings.window](nearer)
    return Study(
        settings=settings,
        model=model,
        samples=tuple(samples),
        family=family,
        reported_family=reported_family,
        directions=_directions(settings, model),
        spans=SpanRules(1 if period.time == "prospective" else intervals, shortest, longest),
        stratified=period.adjust_time,
        given=given,
        sizes=sizes,
        most=math.floor(share * sizes.sum()),
        depth=depth,
        intervals=intervals,
    )


def running(grid: _Grid) -> _Grid:
    """Totals over the last 0, 1, 2 … intervals, which are the grid's last index."""
    return np.pad(grid.cumsum(axis=-1), [(0, 0)] * (grid.ndim - 1) + [(1, 0)])


def _with_rows(terrain: Terrain, locations: Locations) -> Terrain:
    rows, location_of = locations.rows, None
    if rows.network is not None and rows.node_of is not None:
        location_of = np.full(rows.network.size, -1)
        linked = rows.node_of >= 0
        location_of[rows.node_of[linked]] = terrain.given.argsort()[locations.of_row[linked]]
    return replace(terrain, centres=rows.centres, network=rows.network, location_of=location_of)


def _directions(settings: ScanSettings, model: ScanModel) -> tuple[Direction, ...]:
    least = (model.has_values and settings.min_high_cases) or settings.min_cases
    high = Direction(1, int(least), float(settings.min_risk or 1), model.cases_alone)
    fewest = max(model.fewest_low, int(settings.min_low_cases))
    low = Direction(-1, fewest, float(settings.max_risk or 1), model.cases_alone)
    if not model.has_direction:
        return (high,)
    return {"high": (high,), "low": (low,), "both": (high, low)}[settings.rates]


def check_size(locations: int, depth: int, cases: int, sets: int) -> None:
    """Each data set has cells of its own."""
    if locations * depth * max(sets, 1) <= MOST_CELLS and cases <= MOST_CASES:
        return
    limit = Message(
        "scan.too_large",
        "A space-time scan takes up to {cases} cases, and up to {cells} locations × "
        "intervals; this has {locations} × {intervals}. Use areas, or longer intervals.",
        cases=MOST_CASES,
        cells=MOST_CELLS,
        locations=locations,
        intervals=depth,
    )
    each = Message(
        "scan.too_many_sets", "The locations count once for each of the {n} data sets.", n=sets
    )
    raise InputError(joined([limit, each]) if sets > 1 else limit)


def _check_settings(locations: Locations, settings: ScanSettings, period: Period) -> None:
    model, several = MODELS[locations.rows.model], len(locations.rows.set_names) > 1
    is_simple = not (model.has_values or several)
    faults = {
        Message(
            "scan.temporal_needs_time",
            "The temporal window needs --time prospective or --time retrospective.",
        ): settings.window == "temporal" and not period.time,
        Message(
            "scan.temporal_adjusted",
            "The temporal window compares some days with the others. The permutation model and "
            "adjust-time remove every such difference. Use the Poisson or the Bernoulli model.",
        ): settings.window == "temporal" and (model.cases_alone or period.adjust_time),
        Message(
            "scan.flexible_needs_counts",
            "Flexible windows are for one data set, in the Poisson, Bernoulli or permutation "
            "model.",
        ): settings.window in ("flexible", "restricted") and not is_simple,
        Message(
            "scan.risk_needs_counts",
            "min-risk and max-risk are for one data set, in the Poisson, Bernoulli or permutation "
            "model.",
        ): bool(settings.min_risk or settings.max_risk) and not is_simple,
        Message(
            "scan.categories_adjusted",
            "The models of categories combine data sets only as multivariate.",
        ): several and settings.combine == "adjustment" and not model.is_signed,
        Message(
            "scan.gini_needs_space",
            "Gini clusters are for a scan in space alone, of one data set, in the Poisson or the "
            "Bernoulli model.",
        ): settings.secondary in ("gini", "both") and (bool(period.time) or not is_simple),
    }
    for message, is_broken in faults.items():
        if is_broken:
            raise InputError(message)
