"""What a parameter file asks for, in Atalaia's terms."""

import secrets
from dataclasses import dataclass
from enum import IntEnum

from atalaia.core.messages import Message
from atalaia.geo.space import Space, Sphere
from atalaia.ingest.satscan.dates import GENERIC_ZERO, Calendar, Unit, read_calendar
from atalaia.ingest.satscan.keys import OUTPUTS
from atalaia.ingest.satscan.parameters import YES, Parameters
from atalaia.ingest.satscan.refusals import MODELS, check_supported
from atalaia.ingest.satscan.windows import days_between_runs, read_period
from atalaia.scan.period import Period
from atalaia.scan.settings import MAX_REPLICATES, Model, ScanSettings

LEAST_REPLICATES_FOR_P = 99
_MOST_CLUSTERS, _MOST_UNTESTED = 500, 10


class PValue(IntEnum):
    """SaTScan's codes for PValueReportType."""

    DEFAULT = 0
    STANDARD = 1
    SEQUENTIAL = 2
    GUMBEL = 3


@dataclass(frozen=True, kw_only=True)
class SatscanJob:
    """`replicates` are those that the file asks for, which may be none."""

    model: Model
    space: Space
    calendar: Calendar
    period: Period
    settings: ScanSettings
    replicates: int
    p_value: PValue
    gumbel_column: bool
    headers: bool
    most_clusters: int
    days_between_runs: float


def read_job(prm: Parameters) -> SatscanJob:
    """Refuses what is not supported, and then any value that cannot be used."""
    check_supported(prm)
    model = MODELS[prm.whole("ModelType")]
    calendar = read_calendar(prm)
    period = read_period(prm, calendar, model)
    space = Sphere() if prm.whole("CoordinatesType", most=1) else Space()
    replicates = prm.whole("MonteCarloReps", most=MAX_REPLICATES)
    p_value = PValue(prm.whole("PValueReportType", most=PValue.GUMBEL))
    most = _MOST_CLUSTERS if replicates else _MOST_UNTESTED
    return SatscanJob(
        model=model,
        space=space,
        calendar=calendar,
        period=period,
        settings=_read_settings(prm, space, replicates),
        replicates=replicates,
        p_value=p_value,
        gumbel_column=p_value in (PValue.STANDARD, PValue.SEQUENTIAL) and prm.flag("ReportGumbel"),
        headers=prm.flag("PrintAsciiColumnHeaders"),
        most_clusters=most if prm.flag("ReportHierarchicalClusters") else 1,
        days_between_runs=days_between_runs(prm, calendar, period),
    )


def _read_settings(prm: Parameters, space: Space, replicates: int) -> ScanSettings:
    radius_m = risk = None
    if prm.flag("UseDistanceFromCenterOption"):
        # SaTScan's limit is on the chord, in kilometres, which is how a Sphere has its distances.
        radius_m = space.radius_m(prm.number("MaxSpatialSizeInDistanceFromCenter"))
    if prm.flag("RiskLimitHighClusters") and (risk := prm.number("RiskThresholdHighClusters")) < 1:
        raise prm.fault(
            "RiskThresholdHighClusters", Message("satscan.rule.risk", "must be 1 or more")
        )
    apart = prm.flag("ReportHierarchicalClusters") and prm.whole(
        "CriteriaForReportingSecondaryClusters"
    )
    return ScanSettings(
        max_share=prm.number("MaxSpatialSizeInPopulationAtRisk", most=100) / 100,
        max_radius_m=radius_m,
        overlap="centres-apart" if apart else "none",
        replicates=replicates or ScanSettings.replicates,
        seed=secrets.randbits(31) if prm.flag("RandomlyGenerateSeed") else prm.whole("RandomSeed"),
        min_cases=prm.whole("MinimumCasesInHighRateClusters", 2, 10**9),
        min_risk=risk,
    )


_P_VALUE_NOTES = {
    PValue.DEFAULT: Message(
        "satscan.p_default",
        "PValueReportType=0: every replicate was run, where SaTScan may stop early. The .col and "
        ".gis tables give Gumbel's p for the strongest clusters, as SaTScan does. Other files "
        "give both.",
    ),
    PValue.SEQUENTIAL: Message(
        "satscan.p_sequential",
        "PValueReportType=2: every replicate was run, where SaTScan may stop early.",
    ),
    PValue.GUMBEL: Message(
        "satscan.p_gumbel",
        "PValueReportType=3: the .col and .gis tables give Gumbel's p. The other files give both, "
        "and significance goes by the Monte Carlo p.",
    ),
}


def differences(prm: Parameters, job: SatscanJob) -> list[Message]:
    """Notes on what Atalaia omits or does differently, where that changes no cluster."""
    notes = []
    if not job.replicates:
        notes.append(
            Message(
                "satscan.no_replicates",
                "MonteCarloReps=0: {n:d} replicates were run, as the map needs p-values. Clusters "
                "with p = 1 are left out, and the .col and .gis tables give no p.",
                n=job.settings.replicates,
            )
        )
    elif job.replicates >= LEAST_REPLICATES_FOR_P and job.p_value in _P_VALUE_NOTES:
        notes.append(_P_VALUE_NOTES[job.p_value])
    if job.period.time is None and prm.flag("ReportGiniClusters"):
        notes.append(
            Message(
                "satscan.no_gini",
                "ReportGiniClusters=y: Gini clusters were not computed. These are the "
                "hierarchical clusters, among which SaTScan would list the Gini clusters too.",
            )
        )
    if job.calendar.precision == Unit.GENERIC:
        notes.append(
            Message(
                "satscan.generic_as_days",
                "Generic time is shown as days, with 0 as {day}. The .col table has the file's "
                "own numbers.",
                day=GENERIC_ZERO,
            )
        )
    asked = [key for key in OUTPUTS if prm.word(key).lower() in YES]
    if prm.text(line_list := "CaseFile-SourceLinelistFieldMap"):
        asked.append(line_list)
    if asked:
        notes.append(
            Message(
                "satscan.not_written",
                "Not written or sent, though the file asks for it: {keys}.",
                keys=", ".join(asked),
            )
        )
    return notes
