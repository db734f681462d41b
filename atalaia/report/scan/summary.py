"""A result as a few lines for the terminal."""

from typing import TYPE_CHECKING

from atalaia.core.language import _, shown
from atalaia.monitor.evidence.checks import UNCHECKED
from atalaia.report import evidence, wording
from atalaia.report.scan import cluster_text, guidance, method_text
from atalaia.report.scan.traits import unzoned
from atalaia.report.weeks import dated
from atalaia.scan.clusters import Cluster
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult
from atalaia.scan.zones import Zone

if TYPE_CHECKING:
    from atalaia.monitor.dossier import Tracked

_MOST_SHOWN = 10


def summarise(result: ScanResult) -> list[str]:
    """The totals, the significant clusters (or else the likeliest), and the first zones."""
    lines = [shown(method_text.totals(result)), shown(method_text.method(result))]
    lines += [_("Note: {note}", note=note) for note in result.notes]
    lines += ["", shown(wording.verdict(result))]
    lines += _judged_zones(result) if wording.is_judged(result) else _clusters(result)
    if explanations := [shown(one) for one in guidance.explanations(result)]:
        lines += ["", *explanations]
    return lines


def _clusters(result: ScanResult) -> list[str]:
    lines = []
    significant = [cluster for cluster in result.clusters if cluster.significant]
    described = significant[:_MOST_SHOWN] or result.clusters[:1]
    for cluster in described:
        lines += ["", *_describe(result, cluster)]
    rest = len(result.clusters) - len(described)
    if len(significant) > len(described):
        lines += ["", _("clusters.csv lists {n} more {n|cluster|clusters}.", n=rest)]
    elif rest:
        lines += [
            "",
            _("clusters.csv lists {n} more {n|cluster|clusters}, which may be chance.", n=rest),
        ]
    if result.zones and MODELS[result.model].has_values:
        lines += ["", _("Where to look, in order:")]
    elif result.zones:
        lines += ["", _("Where to test, in order:")]
    for zone in result.zones[:_MOST_SHOWN]:
        head = _("Zone {rank:d}: {origin}", rank=zone.rank, origin=wording.origin(zone))
        lines.append(f"  {head} ({shown(wording.places(zone))})" if zone.places else f"  {head}")
    if len(result.zones) > _MOST_SHOWN:
        lines.append("  " + _("and {n} more, on the map", n=len(result.zones) - _MOST_SHOWN))
    return lines


def tracked_line(cluster: "Tracked") -> str:
    """A followed cluster, as of its last signal."""
    line = _(
        "No. {id:d} ({syndrome}, {analysis}), {state}, {status}, first seen {day}: {figures}",
        id=cluster.id,
        syndrome=cluster.syndrome,
        analysis=cluster.analysis,
        state=wording.STATES[cluster.state],
        status=wording.STATUSES[cluster.status],
        day=dated(cluster.first_signal),
        figures=wording.sighting(cluster),
    )
    if cluster.status == "dismissed":
        return line
    grade = evidence.GRADES[evidence.grade(cluster.evidence, cluster.alarm)]
    return f"{line} {shown(grade)}. {shown(cluster.reason or UNCHECKED)}"


def _judged_zones(result: ScanResult) -> list[str]:
    """A nightly run's zones, the most trustworthy first."""
    lines = []
    for zone in result.zones[:_MOST_SHOWN]:
        head = _("Zone {rank:d}: {origin}", rank=zone.rank, origin=wording.origin(zone))
        if zone.places:
            head += f" ({shown(wording.places(zone))})"
        lines += ["", head, *(f"  {fact}" for fact in _zone_facts(result, zone))]
    if len(result.zones) > _MOST_SHOWN:
        lines += ["", _("and {n} more, on the map", n=len(result.zones) - _MOST_SHOWN)]
    for cluster in unzoned(result)[:_MOST_SHOWN]:
        lines += ["", *_describe(result, cluster)]
    return lines


def _zone_facts(result: ScanResult, zone: Zone) -> list[str]:
    grade, part = evidence.grade_of(zone), wording.counted(result, zone)
    facts = [f"{shown(evidence.GRADES[grade])}. {shown(zone.reason)}"]
    if grade == "doubtful":
        facts.append(shown(evidence.to_check(zone.artefact)))
    if isinstance(part, Cluster):
        facts.append(
            shown(cluster_text.whereabouts(part, result.basis.locations.rows.space.on_earth))
        )
    facts += map(shown, cluster_text.figures(result, part))
    warnings = evidence.cautions(zone.evidence, zone.warnings)
    return facts + [_("Warning: {warning}", warning=one) for one in warnings]


def _describe(result: ScanResult, cluster: Cluster) -> list[str]:
    if cluster.significant:
        head = _("Cluster {rank:d}", rank=cluster.rank)
    else:
        head = _("Cluster {rank:d} (may be chance)", rank=cluster.rank)
    if cluster.places and cluster.shape != "temporal":
        head += f": {shown(wording.places(cluster))}"
    where = cluster_text.whereabouts(cluster, result.basis.locations.rows.space.on_earth)
    facts = [shown(one) for one in (where, *cluster_text.figures(result, cluster))]
    if cluster.population_check == "confirmed":
        facts.append(shown(wording.CONFIRMED))
    facts += [_("Warning: {warning}", warning=warning) for warning in cluster.warnings]
    return [head, *(f"  {fact}" for fact in facts)]
