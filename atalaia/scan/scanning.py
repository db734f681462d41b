"""One scan of a study: choose its search, run the replicates, and report the windows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from dask.delayed import delayed

from atalaia.core.runner import Progress, Runner
from atalaia.core.types import Floats
from atalaia.scan.gini import gini_coefficient
from atalaia.scan.kernels.arrays import Direction
from atalaia.scan.kernels.likelihood import MIN_CASES
from atalaia.scan.montecarlo import Search, SweepResult, constant, runs_of_centres, simulate
from atalaia.scan.pvalues import TIE, monte_carlo_p
from atalaia.scan.reporting import Candidates, Window, report
from atalaia.scan.searches.bitwise import BitwiseSearch
from atalaia.scan.searches.bounded import BoundedSearch
from atalaia.scan.searches.cylinders import CylinderSearch
from atalaia.scan.searches.flexible import FlexibleSearch
from atalaia.scan.searches.general import GeneralSearch, Statistic
from atalaia.scan.settings import Overlap, ScanSettings
from atalaia.scan.study import Study
from atalaia.scan.windows.circles import Circles
from atalaia.scan.windows.family import ChainFamily

Observer = BitwiseSearch | CylinderSearch | GeneralSearch
AnySearch = Observer | BoundedSearch | FlexibleSearch


@dataclass(frozen=True)
class Scan:
    """The reported windows, most likely first, and each replicate's greatest ratio.

    `gini` are those of the windows that are significant Gini clusters.
    """

    windows: list[Window]
    maxima: Floats
    gini: tuple[Window, ...] = ()


def choose_search(study: Study) -> AnySearch:
    """The fastest search that can scan the study."""
    if not isinstance(study.family, ChainFamily):
        return FlexibleSearch(study)
    if not study.counts:
        return GeneralSearch(study)
    first = study.directions[0]
    if len(study.samples) > 1 or study.stratified or study.directions[-1].sign < 0:
        return BoundedSearch(study)
    is_usual = (first.min_cases, first.risk) == (MIN_CASES, 1)
    if is_usual and study.intervals == 1 and isinstance(study.family, Circles):
        return BitwiseSearch(study)
    return CylinderSearch(study)


def run_scan(study: Study, runner: Runner, progress: Progress | None = None) -> Scan:
    """The replicates come first, as an observed window below all of them can then be skipped."""
    settings, search = study.settings, choose_search(study)
    if isinstance(search, FlexibleSearch):
        search.windows(0, 1)  # a search that is too large is refused before any replicate
    swept = _replicates(search, settings, runner, progress)
    least, windows = float(swept.best.min()), []
    if settings.secondary != "gini":
        shown, found = study.within(settings.max_reported_share or 1), swept.found
        if shown.most < study.most or shown.family is not study.family:
            search, found = choose_search(shown), None
        windows = _windows(shown, search, least, settings.overlap, runner, found)
    if settings.secondary in ("gini", "both"):
        return _with_gini(study, windows, swept.best, runner)
    return Scan(windows, swept.best)


def _replicates(
    search: Search[Any, Any], settings: ScanSettings, runner: Runner, progress: Progress | None
) -> SweepResult:
    return simulate(search, int(settings.replicates), int(settings.seed), runner, progress)


def direction_of(study: Study, window: Window) -> Direction:
    """The direction in which a window has its ratio."""
    if len(study.directions) == 1:
        return study.directions[0]
    back = slice(study.intervals - window.span[1], study.intervals - window.span[0])
    sums = [sample.sums[:, :, back] for sample in study.samples]
    inside = [one[:, window.members].sum(axis=(1, 2))[:, None] for one in sums]
    totals = [sample.totals[:, None] for sample in study.samples]
    if study.stratified:
        totals = [one.sum(axis=(1, 2))[:, None] for one in sums]
    statistic = Statistic(study.model, study.adjusting)
    return max(study.directions, key=lambda one: statistic.ratios(inside, totals, one)[0])


def _windows(
    study: Study,
    search: AnySearch,
    least: float,
    overlap: Overlap,
    runner: Runner,
    found: Candidates | None = None,
) -> list[Window]:
    """The windows to report. `found` are each centre's best, if they are known already."""
    count = 1 if study.settings.secondary == "iterative" else None
    if isinstance(search, FlexibleSearch):
        return search.windows(least, count)
    if found is None:
        observer = GeneralSearch(study) if isinstance(search, BoundedSearch) else search
        found = _observe(observer, least, runner)
    assert isinstance(study.family, ChainFamily)
    return report(study.family, study.most, found, least, overlap, count)


def _observe(search: Observer, least: float, runner: Runner) -> Candidates:
    """The most likely cluster is reported even if its p is 1, which may take a second pass."""
    for floor in dict.fromkeys([max(least - 2 * TIE, TIE), TIE]):
        shared = constant(search)
        runs = runs_of_centres(search.centres, search.effort, runner)
        tasks = [delayed(type(search).observe)(shared, *run, floor) for run in runs]
        found = Candidates.joined(runner.compute(delayed(list)(tasks), [], lambda: None))
        if len(found.llr):
            break
    return found


def _with_gini(study: Study, windows: list[Window], maxima: Floats, runner: Runner) -> Scan:
    """Add the clusters of the size limit whose significant clusters are the most unequal."""
    settings = study.settings
    largest = min(settings.max_share, settings.max_reported_share or 1)
    shares = sorted({largest, *(one for one in settings.gini_shares if one < largest)})
    studies = map(study.within, shares)
    choices = [_windows(one, choose_search(one), maxima.min(), "none", runner) for one in studies]
    strong = [
        [one for one in choice if monte_carlo_p(one.llr, maxima) < settings.cutoff]
        for choice in choices
    ]
    scores = [gini_coefficient(one, study.counts[0], settings.as_satscan) for one in strong]
    best = int(np.argmax(scores)) if max(scores) > 0 else -1
    known = {frozenset(one.members.tolist()): one for one in windows}
    same = [known.setdefault(frozenset(one.members.tolist()), one) for one in choices[best]]
    ranked = sorted(known.values(), key=lambda one: (-one.llr, len(one.members)))
    return Scan(ranked, maxima, tuple(same[: len(strong[best])]))
