"""Priority testing zones, as chosen by Leal-Neto et al. (2020): overlaps first, then clusters."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import combinations, pairwise
from typing import Literal, NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.types import Ints
from atalaia.geo.areas import polygons_only
from atalaia.scan.clusters import Cluster
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.outlines import member_areas
from atalaia.scan.tallies import Tally, tally

Evidence = Literal["rising", "high", "doubtful", "unchecked"]


@dataclass(frozen=True, kw_only=True)
class Zone(Tally):
    """A place to test. docs/reference/results.md describes each field.

    Only a nightly run weighs the evidence. A zone of any other scan is `unchecked`, with no reason.
    """

    rank: int
    kind: Literal["overlap", "cluster"]
    clusters: tuple[int, ...]
    p_value: float
    geometry: BaseGeometry = field(repr=False)
    llr: float = 0
    evidence: Evidence = "unchecked"
    alarm: bool = True
    reason: str = ""
    evidence_p_value: float | None = None
    found_by: str | None = None
    artefact: str | None = None
    dismissed: bool = False
    signal_ranks: tuple[int, ...] = ()


class OutsideCounts(NamedTuple):
    """The counts outside every zone. Only the Bernoulli model has `controls` other than 0."""

    cases: float
    controls: float
    expected: float


@dataclass(frozen=True)
class _Overlap:
    members: Ints
    pairs: list[tuple[Cluster, Cluster]]
    span: tuple[int, int]


def priority_zones(locations: Locations, clusters: Sequence[Cluster]) -> list[Zone]:
    """The places shared by significant clusters, by their excess of cases, then the clusters."""
    significant = list(filter(makes_zone, clusters))
    counted = [(tally(locations, one.members, one.span), one) for one in _overlaps(significant)]
    # Two raised clusters can meet where the rate is low. That is no place to send tests first.
    raised = [(counts, one) for counts, one in counted if _excess(locations, counts) > 0]
    raised.sort(key=lambda item: -_excess(locations, item[0]))
    zones = [
        zone_of(rank, counts, [c for pair in one.pairs for c in pair], _shape(locations, one))
        for rank, (counts, one) in enumerate(raised, 1)
    ]
    return zones + [
        zone_of(rank, cluster, [cluster], cluster.geometry)
        for rank, cluster in enumerate(significant, len(zones) + 1)
    ]


def outside_zones(locations: Locations, clusters: Sequence[Cluster]) -> OutsideCounts:
    """Count what lies in no zone. A cluster covers only the days that it lasts."""
    significant = list(filter(makes_zone, clusters))
    cases = locations.cases.sum()
    rest = np.array([cases, locations.population.sum(), cases], float)
    for start, end in pairwise(sorted({edge for one in significant for edge in one.window.span})):
        inside = np.zeros(len(locations.xy), bool)
        for one in significant:
            inside[one.window.locations] |= one.window.span[0] <= start < one.window.span[1]
        rest -= [part[inside[locations.of_row]].sum() for part in locations.during((start, end))]
    controls = round(rest[1] - rest[0]) if MODELS[locations.rows.model].has_controls else 0
    return OutsideCounts(round(rest[0]), controls, max(float(rest[2]), 0))


def makes_zone(cluster: Cluster) -> bool:
    """A low rate is no reason to send tests, and a purely temporal cluster names no place."""
    return cluster.significant and cluster.rate != "low" and cluster.shape != "temporal"


def _excess(locations: Locations, counts: Tally) -> float:
    """How far it is above the rest: in cases, or else in its people's values or categories.

    Categories with no order have no above, so their clusters' overlaps are not zones.
    """
    if counts.has_risk:
        return counts.cases - counts.expected
    if not MODELS[locations.rows.model].has_direction:
        return 0
    return counts.population * sum(
        (one.inside - one.outside) * (number if one.kind == "share" else 1)
        for number, one in enumerate(counts.values)
    )


def _overlaps(clusters: Sequence[Cluster]) -> list[_Overlap]:
    """Find the locations and intervals that each pair of clusters shares.

    Two such overlaps are joined into one if they share a location at the same time.
    """
    overlaps: list[_Overlap] = []
    for a, b in combinations(clusters, 2):
        span = max(a.window.span[0], b.window.span[0]), min(a.window.span[1], b.window.span[1])
        if span[0] >= span[1] or not a.geometry.intersects(b.geometry):
            continue
        members = np.intersect1d(a.window.locations, b.window.locations)
        pairs = [(a, b)]
        if len(members):
            apart = []
            for other in overlaps:
                at_once = span[0] < other.span[1] and other.span[0] < span[1]
                if at_once and np.isin(other.members, members).any():
                    span = min(span[0], other.span[0]), max(span[1], other.span[1])
                    members = np.union1d(members, other.members)
                    pairs = other.pairs + pairs
                else:
                    apart.append(other)
            overlaps = [*apart, _Overlap(members, pairs, span)]
    return overlaps


def _shape(locations: Locations, overlap: _Overlap) -> BaseGeometry:
    if (areas := member_areas(locations, overlap.members)) is not None:
        return areas
    lenses = [a.geometry.intersection(b.geometry) for a, b in overlap.pairs]
    return polygons_only(shapely.union_all(lenses))


def zone_of(rank: int, counts: Tally, clusters: Sequence[Cluster], geometry: BaseGeometry) -> Zone:
    ranks = tuple(sorted({cluster.rank for cluster in clusters}))
    # An overlap inherits what holds for every one of its clusters.
    shared = [text for text in clusters[0].warnings if all(text in c.warnings for c in clusters)]
    checks = {cluster.population_check for cluster in clusters}
    counts = replace(
        counts,
        warnings=tuple(dict.fromkeys([*counts.warnings, *shared])),
        population_check=checks.pop() if len(checks) == 1 else "inconclusive",
    )
    return Zone(
        **{one.name: getattr(counts, one.name) for one in fields(Tally)},
        rank=rank,
        kind="overlap" if len(ranks) > 1 else "cluster",
        clusters=ranks,
        signal_ranks=ranks,
        llr=max(cluster.llr for cluster in clusters),
        p_value=max(cluster.p_value for cluster in clusters),
        geometry=geometry,
    )
