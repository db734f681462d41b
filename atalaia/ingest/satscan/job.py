"""What a parameter file asks for, in Atalaia's terms."""

from dataclasses import dataclass, replace
from enum import IntEnum

from atalaia.geo.space import Space, Sphere
from atalaia.ingest.satscan.analysis import Analysis
from atalaia.ingest.satscan.dates import Calendar, read_calendar
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.satscan.refusals import check_supported
from atalaia.ingest.satscan.scan_settings import read_settings
from atalaia.ingest.satscan.windows import days_between_runs, read_period
from atalaia.scan.period import Period
from atalaia.scan.settings import MAX_REPLICATES, Model, ScanSettings

_MOST_CLUSTERS, _MOST_UNTESTED = 500, 10
_LEAST_GUMBEL_P = 1e-17
_GUMBEL_BELOW_RANK = 10


class PValue(IntEnum):
    """SaTScan's codes for PValueReportType."""

    DEFAULT = 0
    STANDARD = 1
    SEQUENTIAL = 2
    GUMBEL = 3


@dataclass(frozen=True, kw_only=True)
class SatscanJob:
    """`replicates` are those that the file asks for, which may be none.

    The tables give Gumbel's p for a cluster whose rank among the replicates is `gumbel_ranks` or
    better. An iterative scan goes on while the p that the tables give is at most `last_p`.
    """

    analysis: Analysis
    model: Model
    space: Space
    calendar: Calendar
    period: Period
    settings: ScanSettings
    replicates: int
    p_value: PValue
    gumbel_ranks: int
    gumbel_column: bool
    headers: bool
    most_clusters: int
    days_between_runs: float
    last_p: float = 1

    def reported_p(self, p_value: float, gumbel_p_value: float | None) -> float:
        """The one of a cluster's two p-values that the file asks for."""
        if gumbel_p_value is None or round(p_value * (self.replicates + 1)) > self.gumbel_ranks:
            return p_value
        return written_gumbel_p(gumbel_p_value)


def written_gumbel_p(p_value: float) -> float:
    return max(p_value, _LEAST_GUMBEL_P)


def read_job(prm: Parameters) -> SatscanJob:
    """Refuses what is not supported, and then any value that cannot be used."""
    check_supported(analysis := Analysis(prm))
    calendar = read_calendar(prm)
    period = read_period(analysis, calendar)
    space = Sphere() if prm.whole("CoordinatesType", most=1) else Space()
    replicates = prm.whole("MonteCarloReps", most=MAX_REPLICATES)
    p_value = PValue(prm.whole("PValueReportType", most=PValue.GUMBEL))
    settings = read_settings(analysis, space, replicates)
    is_added = p_value in (PValue.STANDARD, PValue.SEQUENTIAL) and settings.rates == "high"
    job = SatscanJob(
        analysis=analysis,
        model=analysis.model.name,
        space=space,
        calendar=calendar,
        period=period,
        settings=settings,
        replicates=replicates,
        p_value=p_value,
        gumbel_ranks=_gumbel_ranks(analysis, settings, p_value),
        gumbel_column=is_added and prm.flag("ReportGumbel"),
        headers=prm.flag("PrintAsciiColumnHeaders"),
        most_clusters=_most_clusters(analysis, settings, replicates),
        days_between_runs=days_between_runs(prm, calendar, period),
    )
    return _with_last_p(job) if settings.secondary == "iterative" else job


def _gumbel_ranks(analysis: Analysis, settings: ScanSettings, p_value: PValue) -> int:
    """By default, SaTScan fits Gumbel's distribution only to the scans where it was validated."""
    if p_value == PValue.GUMBEL:
        return MAX_REPLICATES + 1
    model = analysis.model
    fits = not model.has_values or (analysis.time is None and not model.is_signed)
    fits &= settings.rates == "high" and not analysis.is_temporal
    return _GUMBEL_BELOW_RANK - 1 if fits and p_value == PValue.DEFAULT else 0


def _most_clusters(analysis: Analysis, settings: ScanSettings, replicates: int) -> int:
    if settings.secondary == "iterative":
        return settings.iterations
    has_more = analysis.has_gini or analysis.is_temporal
    if not (has_more or analysis.prm.flag("ReportHierarchicalClusters")):
        return 1
    return _MOST_CLUSTERS if replicates else _MOST_UNTESTED


def _with_last_p(job: SatscanJob) -> SatscanJob:
    """In a prospective scan, the cutoff is a recurrence interval, rounded to whole days."""
    prm, key, last_p = job.analysis.prm, "IterativeScanMaxPValue", 1.0
    if job.replicates and job.period.time == "prospective" and (days := prm.number(key)) >= 1:
        last_p = min(job.days_between_runs / (days - 0.5), 1)
    elif job.replicates:
        last_p = prm.share(key)
    # The scan stops by the Monte Carlo p, which may be above the cutoff while Gumbel's is below it.
    cutoff = max(last_p, min(job.gumbel_ranks, _GUMBEL_BELOW_RANK) / (job.replicates + 1), 1e-300)
    return replace(job, last_p=last_p, settings=replace(job.settings, cutoff=min(cutoff, 1)))
