"""Clusters as users meet them: with ids, risks, shapes and warnings."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Floats, Ints
from atalaia.geo.chart import Ellipse
from atalaia.scan.locations import Locations
from atalaia.scan.settings import ScanSettings, WindowKind
from atalaia.scan.tallies import Tally

if TYPE_CHECKING:
    from atalaia.core.runner import Progress, Runner

Rate = Literal["high", "low", "different"]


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
    """A window whose rate is unusual. docs/reference/results.md describes each field.

    Whatever its shape, the circle of `radius` around `centre` holds all of its members.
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
    rate: Rate = "high"
    shape: WindowKind = "circle"
    ellipse: Ellipse | None = None
    path_m: float | None = None
    gini: bool = False


def find_clusters(
    locations: Locations,
    settings: ScanSettings,
    runner: "Runner",
    progress: "Progress | None" = None,
) -> list[Cluster]:
    """Scan the locations and describe what is found, most likely first."""
    from atalaia.scan.finding import scan_and_describe  # which brings in Dask and Numba

    return scan_and_describe(locations, settings, runner, progress)
