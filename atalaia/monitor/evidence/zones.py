"""A night's zones, with their evidence and in the order that it gives them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count

from atalaia.monitor.evidence.records import OwnPast
from atalaia.monitor.evidence.verdicts import Candidate, NightScans, Verdict
from atalaia.scan.result import ScanResult
from atalaia.scan.tallies import NO_CONTROLS
from atalaia.scan.zones import Zone, zone_of


def signal_ranks(
    result: ScanResult, scans: NightScans, candidates: Sequence[Candidate]
) -> list[int]:
    """A cluster of the main scan keeps its rank. The others are numbered on from the last."""
    later = count(len(result.clusters) + 1)
    return [one.cluster.rank if one.source is scans.main else next(later) for one in candidates]


def with_evidence(
    result: ScanResult, scans: NightScans, candidates: Sequence[Candidate]
) -> ScanResult:
    """The clusters stay those of the main scan. Other comparisons only add zones."""
    by_rank = dict(zip(signal_ranks(result, scans, candidates), candidates, strict=True))
    judged: list[tuple[Zone, Candidate]] = [
        # An overlap is only as trustworthy as the weakest of its clusters.
        (zone, max((by_rank[rank] for rank in zone.clusters), key=lambda one: one.verdict.order))
        for zone in result.zones
    ]
    for rank, one in by_rank.items():
        if one.source is not scans.main:
            judged.append((_added_zone(one, rank), one))
    judged.sort(key=lambda pair: pair[1].verdict.order)
    zones = [
        _with_verdict(replace(zone, rank=rank, found_by=one.source.against), one.verdict)
        for rank, (zone, one) in enumerate(judged, 1)
    ]
    return replace(result, zones=tuple(zones))


def _added_zone(candidate: Candidate, signal_rank: int) -> Zone:
    cluster = candidate.cluster
    zone = zone_of(0, cluster, [cluster], cluster.geometry)
    zone = replace(zone, clusters=(), signal_ranks=(signal_rank,))
    if candidate.source.against != "past":
        return zone
    # The controls of this scan are earlier cases, so its own expected count would mislead.
    locations = candidate.source.locations
    before = cluster.population - cluster.cases
    now_elsewhere = locations.cases.sum() - cluster.cases
    before_elsewhere = (locations.population - locations.cases).sum() - before
    expected = OwnPast(
        cluster.cases, before, float(now_elsewhere), float(before_elsewhere)
    ).expected
    warnings = tuple(one for one in zone.warnings if one != NO_CONTROLS)
    return replace(zone, expected=expected, relative_risk=zone.cases / expected, warnings=warnings)


def _with_verdict(zone: Zone, verdict: Verdict) -> Zone:
    return replace(
        zone,
        evidence=verdict.evidence,
        alarm=verdict.alarm,
        reason=verdict.reason,
        artefact=verdict.artefact,
        evidence_p_value=verdict.p_value,
    )
