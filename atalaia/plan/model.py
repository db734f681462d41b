"""What a test plan is made from, and what it is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Shapes
from atalaia.plan.options import Planning
from atalaia.scan.settings import Model
from atalaia.scan.zones import OutsideCounts

Doubt = Literal["placeholder", "outside", "area"]

OUTSIDE = 0  # the number that stands for everywhere outside the zones


@dataclass(frozen=True)
class Site:
    """`capacity` is in tests a day. `doubt` says why the position may not be the site's own."""

    id: str
    name: str
    lon: float
    lat: float
    capacity: int | None
    doubt: Doubt | None


@dataclass(frozen=True, kw_only=True)
class ZoneFindings:
    """What a scan found in one priority zone.

    `llr` is the log likelihood ratio of the zone's most likely cluster. A zone is `doubted` if
    uneven participation may explain it.
    """

    rank: int
    overlap: bool
    places: tuple[str, ...]
    cases: int
    population: float
    expected: float
    llr: float
    doubted: bool
    geometry: BaseGeometry = field(repr=False)


@dataclass(frozen=True, eq=False)
class Ground:
    """Polygons, with the people and the cases in each.

    Unless `are_residents` is true, `people` counts only those who are on record.
    """

    shapes: Shapes
    names: list[str]
    people: Floats
    cases: Floats
    are_residents: bool


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """What the planner needs to know of a scan.

    `chance_llr` is the mean of the replicates' greatest log likelihood ratios. `homes` says where
    residents live, if that is known better than from `ground`. `outlines` are the areas whose
    names are given to meeting points and mobile units.
    """

    title: str
    model: Model
    on_earth: bool
    cases: int
    population: float
    of_tests: bool
    chance_llr: float
    zones: tuple[ZoneFindings, ...]
    outside: OutsideCounts
    ground: Ground
    homes: Ground | None = None
    outlines: Ground | None = None


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """A zone's positivity, as a beta distribution, and what lies behind it.

    The ratios compare the zone with what is outside the zones. They are ratios of odds if
    `of_odds` is true, and otherwise of rates. The forecast for `OUTSIDE` has no geometry.
    """

    zone: int
    overlap: bool
    places: tuple[str, ...]
    cases: int
    expected: float
    raw_ratio: float
    ratio: float
    of_odds: bool
    doubted: bool
    field_tested: int
    field_positive: int
    alpha: float
    beta: float
    geometry: BaseGeometry | None = field(repr=False)

    @property
    def positivity(self) -> float:
        return self.alpha / (self.alpha + self.beta)


@dataclass(frozen=True, kw_only=True)
class Line:
    """Tests for one zone's people at one site, with the positives to expect and their 95% range."""

    zone: int
    site: str
    name: str
    kind: Literal["unit", "mobile", "meeting point"]
    lon: float
    lat: float
    tests: int
    positives: float
    low: int
    high: int


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Where to send the tests. `id` is its number in a city, and `gap` the solver's.

    `covered` is None once it has been adjusted by hand.
    """

    id: int | None = None
    title: str
    on_earth: bool
    planning: Planning
    lines: tuple[Line, ...]
    forecasts: tuple[Forecast, ...]
    covered: float | None
    gap: float
    notes: tuple[str, ...]

    @property
    def tests(self) -> int:
        return sum(line.tests for line in self.lines)

    def forecast(self, zone: int) -> Forecast:
        return next(one for one in self.forecasts if one.zone == zone)


@dataclass(frozen=True, kw_only=True)
class FieldResult:
    """What was found in a zone, at one site or (with an empty `site`) at all of them."""

    zone: int
    site: str = ""
    tested: int
    positive: int
    sensitivity: float = 1
    specificity: float = 1

    @staticmethod
    def merge(old: Sequence["FieldResult"], new: Sequence["FieldResult"]) -> list["FieldResult"]:
        """A new result replaces the old ones for the same zone and site.

        A result for a whole zone and a result for one of its sites also replace each other, as
        they would count the same people twice.
        """

        def replaced(one: FieldResult) -> bool:
            return any(
                o.zone == one.zone and (o.site == one.site or not (o.site and one.site))
                for o in new
            )

        return [*(one for one in old if not replaced(one)), *new]
