"""A result as a few lines for the terminal."""

from typing import TYPE_CHECKING

from atalaia.report import wording
from atalaia.scan.clusters import Cluster
from atalaia.scan.result import ScanResult

if TYPE_CHECKING:
    from atalaia.monitor.dossier import Tracked

_MOST_SHOWN = 10


def summarise(result: ScanResult) -> list[str]:
    """The totals, the significant clusters (or else the likeliest), and the first zones."""
    lines = [wording.totals(result), wording.method(result)]
    lines += [f"Note: {note}" for note in result.notes]
    lines += ["", wording.verdict(result)]
    significant = [cluster for cluster in result.clusters if cluster.significant]
    shown = significant[:_MOST_SHOWN] or result.clusters[:1]
    for cluster in shown:
        lines += ["", *_describe(cluster, result.basis.locations.rows.space.on_earth)]
    if rest := len(result.clusters) - len(shown):
        chance = "" if len(significant) > len(shown) else ", which may be chance"
        lines += ["", f"clusters.csv lists {wording.plural(rest, 'more cluster')}{chance}."]
    if result.zones:
        lines += ["", "Where to test, in order:"]
    for zone in result.zones[:_MOST_SHOWN]:
        named = f" ({wording.places(zone)})" if zone.places else ""
        lines.append(f"  Zone {zone.rank}: {wording.origin(zone)}{named}")
    if len(result.zones) > _MOST_SHOWN:
        lines.append(f"  and {len(result.zones) - _MOST_SHOWN:,} more, on the map")
    return lines


def tracked_line(cluster: "Tracked") -> str:
    """A followed cluster, as of its last signal."""
    return (
        f"No. {cluster.id} ({cluster.syndrome}, {cluster.analysis}), {cluster.state}, "
        f"{cluster.status}, first seen {cluster.first_signal}: {wording.sighting(cluster)}"
    )


def _describe(cluster: Cluster, on_earth: bool) -> list[str]:
    head = f"Cluster {cluster.rank}" + ("" if cluster.significant else " (may be chance)")
    return [
        f"{head}: {wording.places(cluster)}" if cluster.places else head,
        f"  {wording.whereabouts(cluster, on_earth)}",
        f"  {wording.counts(cluster)}",
        f"  {wording.risk(cluster)}; {wording.evidence(cluster)}.",
        *([f"  {wording.CONFIRMED}"] if cluster.population_check == "confirmed" else []),
        *(f"  Warning: {warning}" for warning in cluster.warnings),
    ]
