"""From locations to their clusters: one scan, or one after another in the iterative scan."""

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.runner import Progress, Runner
from atalaia.core.types import Bools
from atalaia.scan.clusters import Cluster, ClusterWindow
from atalaia.scan.locations import Locations
from atalaia.scan.outlines import outline, reach_m
from atalaia.scan.period import Period
from atalaia.scan.pvalues import gumbel_p, monte_carlo_p
from atalaia.scan.reporting import Window
from atalaia.scan.scanning import Scan, direction_of, run_scan
from atalaia.scan.settings import ScanSettings
from atalaia.scan.study import Study, lay_out
from atalaia.scan.tallies import tally
from atalaia.scan.tree import lengths


def scan_and_describe(
    locations: Locations, settings: ScanSettings, runner: Runner, progress: Progress | None
) -> list[Cluster]:
    study = lay_out(locations, settings)
    if settings.secondary == "iterative":
        return _iterate(locations, study, runner, progress)
    scan = run_scan(study, runner, progress)
    ranked = enumerate(scan.windows, 1)
    return [_describe(locations, study, scan, window, rank) for rank, window in ranked]


def _iterate(
    locations: Locations, study: Study, runner: Runner, progress: Progress | None
) -> list[Cluster]:
    """Take away the most likely cluster and scan the rest again, while its p is small."""
    settings, taken = study.settings, np.zeros(len(locations.xy), bool)
    clusters: list[Cluster] = []
    for done in range(settings.iterations):

        def report(share: float, done: int = done) -> None:
            if progress:
                progress((done + share) / settings.iterations)

        scan = run_scan(study, runner, report)
        if not scan.windows:
            break
        gone = taken & (locations.population == 0)
        clusters.append(last := _describe(locations, study, scan, scan.windows[0], done + 1, gone))
        if last.p_value > settings.cutoff:
            break
        taken[last.window.locations] = True
        try:
            left = locations.without(last.window.locations, last.window.span)
        except InputError:  # a data set has no cases or no controls left
            break
        if not left.can_be_scanned:
            break
        locations, study = left, lay_out(left, settings)
    if progress:
        progress(1.0)
    return clusters


def _describe(
    locations: Locations,
    study: Study,
    scan: Scan,
    window: Window,
    rank: int,
    gone: Bools | None = None,
) -> Cluster:
    """`gone` marks the locations that earlier clusters took away."""
    settings, extent = study.settings, window.extent
    period = locations.timeline.period if locations.timeline else Period()
    members, centre = study.given[window.members], study.family.centre_xy[extent.centre]
    if settings.window == "temporal":
        members = np.arange(len(locations.xy))
        centre = locations.xy[lengths(locations.points - locations.points.mean(axis=0)).argmin()]
    if gone is not None:
        members = members[~gone[members]]
    p_value = monte_carlo_p(window.llr, scan.maxima)
    # With one analysis each interval, chance gives so strong a cluster once in 1 / p intervals.
    recurrence = period.interval_days / p_value if period.time == "prospective" else None
    significant = p_value < settings.alpha
    if recurrence is not None and period.recurrence_days is not None:
        significant = round(recurrence, 6) >= period.recurrence_days
    sign, ellipse = direction_of(study, window).sign, study.family.ellipse(extent)
    is_round = settings.window in ("circle", "temporal")
    return Cluster(
        **vars(tally(locations, members, window.span, sign)),
        rank=rank,
        llr=window.llr,
        p_value=p_value,
        gumbel_p_value=gumbel_p(window.llr, scan.maxima),
        recurrence_days=recurrence,
        significant=bool(significant),
        centre=tuple(locations.rows.space.to_map(centre[None])[0].tolist()),
        radius=reach_m(locations, centre, members),
        geometry=outline(locations, centre, members, ellipse, is_round),
        window=ClusterWindow(members, window.span, scan.maxima),
        rate=("high" if sign > 0 else "low") if study.model.has_direction else "different",
        shape=settings.window,
        ellipse=ellipse,
        path_m=study.family.path_m(extent),
        gini=window in scan.gini,
    )
