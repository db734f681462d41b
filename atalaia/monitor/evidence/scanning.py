"""Scanning one of the comparisons that stand beside the main scan."""

from dataclasses import replace

from atalaia.core.runner import Runner
from atalaia.monitor.evidence.comparisons import Compared, Comparison
from atalaia.scan.blur import blur
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.settings import ScanSettings


def scanned(compared: Compared, settings: ScanSettings, level: float, runner: Runner) -> Comparison:
    """Its clusters do not overlap. Only the first and the significant ones are kept."""
    locations = Locations(compared.rows)
    found = find_clusters(locations, replace(settings, overlap="none", alpha=level), runner)
    clusters = [one for one in found if one.significant or one.rank == 1]
    if compared.anchors is None:
        clusters = [blur(one, locations) for one in clusters]
    return Comparison(compared, locations, clusters, level)
