"""What a test plan is made from, and what it is."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Shapes
from atalaia.plan.options import Planning
from atalaia.plan.surface.model import Surface
from atalaia.scan.settings import Model
from atalaia.scan.zones import Evidence, OutsideCounts

Doubt = Literal["placeholder", "outside", "area"]

# Two numbers stand in the place of a zone's. The first is for the comparison, which is drawn by
# population outside the zones. The second is for tests that follow the surface into no zone.
OUTSIDE, NO_ZONE = 0, -1


@dataclass(frozen=True)
class Site:
    """`capacity` is in tests a day. `doubt` says why the position may not be the site's own.

    A plan uses a site only if it is `testing`, and tells the public of it only if it is `public`.
    """

    id: str
    name: str
    lon: float
    lat: float
    capacity: int | None
    doubt: Doubt | None
    address: str = ""
    testing: bool = True
    public: bool = True


@dataclass(frozen=True, kw_only=True)
class ZoneFindings:
    """What a scan found in one priority zone.

    `llr` is the log likelihood ratio of the zone's most likely cluster. A zone is `doubted` if
    uneven participation may explain it. It is `set_aside` if an analyst has dismissed it.
    It `is_added` if only another of the night's comparisons found it.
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
    evidence: Evidence = "unchecked"
    alarm: bool = True
    set_aside: bool = False
    is_added: bool = False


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
    expected: Floats | None = None


@dataclass(frozen=True, eq=False)
class RiskMap:
    """A risk surface, with the places that it is of. The mask moved cases by about `blur_m`."""

    ground: Ground
    surface: Surface
    blur_m: float = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class Findings:
    """What the planner needs to know of a scan.

    `chance_llr` is the mean of the replicates' greatest log likelihood ratios. `homes` says where
    residents live, if that is known better than from `ground`. `outlines` are the areas whose
    names are given to meeting points and mobile units. With no `risk`, a surface is made from
    the counts in `ground`.

    `sought_zones` is false for a scan that looked only for low rates, or only in time.
    `has_other_clusters` says that a significant cluster is low or temporal, and so is no zone.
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
    risk: RiskMap | None = None
    sought_zones: bool = True
    has_other_clusters: bool = False
    data_sets: int = 1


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
    evidence: Evidence | None = None
    alarm: bool = True
    of_values: bool = False  # it stands out by its people's values, and not by its cases

    @property
    def positivity(self) -> float:
        return self.alpha / (self.alpha + self.beta)


@dataclass(frozen=True, kw_only=True)
class Line:
    """Tests for one zone's people at one site, with the positives to expect and their 95% range.

    A plan that follows the risk surface also says whom to `invite`: the residents of these places,
    which make up `invite_shape`. Their risk is `relative_risk` times the region's, and they had
    `recent_cases` in the last two weeks. `alpha` and `beta` describe their positivity.
    """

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
    address: str = ""
    public: bool = True
    invite: tuple[str, ...] = ()
    invite_shape: BaseGeometry | None = field(default=None, repr=False)
    relative_risk: float | None = None
    recent_cases: int | None = None
    alpha: float | None = None
    beta: float | None = None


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

    @property
    def zones(self) -> tuple[Forecast, ...]:
        """The forecasts of the scan's zones."""
        return tuple(one for one in self.forecasts if one.zone > 0)

    def beta_of(self, line: Line) -> tuple[float, float]:
        """The beta distribution of a line's positivity: its own, or else its zone's."""
        zone = self.forecast(line.zone)
        return line.alpha or zone.alpha, line.beta or zone.beta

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
