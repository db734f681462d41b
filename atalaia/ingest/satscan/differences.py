"""Notes on what Atalaia omits or does differently from SaTScan."""

from collections.abc import Iterator

from atalaia.core.messages import Message
from atalaia.ingest.satscan.dates import GENERIC_ZERO, Unit
from atalaia.ingest.satscan.job import PValue, SatscanJob
from atalaia.ingest.satscan.keys import OUTPUTS
from atalaia.ingest.satscan.parameters import YES
from atalaia.ingest.satscan.scan_settings import LEAST_REPLICATES_FOR_P


def differences(job: SatscanJob) -> list[Message]:
    """What a user who compares the two programs should know."""
    return [*_of_p_values(job), *_of_windows(job), *_of_output(job)]


def _of_p_values(job: SatscanJob) -> Iterator[Message]:
    if not job.replicates:
        yield Message(
            "satscan.no_replicates",
            "MonteCarloReps=0: {n:d} replicates were run, as the map needs p-values. Clusters "
            "with p = 1 are left out, and the .col and .gis tables give no p.",
            n=job.settings.replicates,
        )
    if job.replicates < LEAST_REPLICATES_FOR_P or job.p_value == PValue.STANDARD:
        return
    if job.p_value == PValue.GUMBEL:
        yield Message(
            "satscan.p_gumbel",
            "PValueReportType=3: the .col and .gis tables give Gumbel's p. The other files give "
            "both, and significance goes by the Monte Carlo p.",
        )
    elif job.gumbel_ranks:
        yield Message(
            "satscan.p_default",
            "PValueReportType=0: every replicate was run, where SaTScan may stop early. The .col "
            "and .gis tables give Gumbel's p for the strongest clusters, as SaTScan does. Other "
            "files give both.",
        )
    else:
        yield Message(
            "satscan.p_every_replicate",
            "PValueReportType={code:d}: every replicate was run, where SaTScan may stop early.",
            code=int(job.p_value),
        )


def _of_windows(job: SatscanJob) -> Iterator[Message]:
    analysis = job.analysis
    if analysis.has_ellipses and job.settings.window != "ellipse":
        yield Message(
            "satscan.no_ellipses",
            "SpatialWindowShapeType=1: only circles were scanned, as in SaTScan, because the file "
            "lists no ellipses. Give EllipseShapes and EllipseAngles under [Elliptic Scan].",
        )
    if analysis.has_network:
        yield Message(
            "satscan.first_paths",
            "As in SaTScan 10.3, the distance to a location is that of the first path that reaches "
            "it, which is not always the shortest. `atalaia scan` uses the shortest paths.",
        )
    if analysis.asks_for_gini and not analysis.has_gini:
        yield Message(
            "satscan.no_gini",
            "ReportGiniClusters=y: Gini clusters were not computed. They are for one data set in "
            "the Poisson or the Bernoulli model, and not for the iterative scan.",
        )
    if analysis.has_gini and analysis.prm.word("GiniIndexClusterReportingType") == "1":
        yield Message(
            "satscan.best_gini_only",
            "GiniIndexClusterReportingType=1: only the Gini clusters of the best size limit are "
            "reported, where SaTScan also lists those of the other limits.",
        )


def _of_output(job: SatscanJob) -> Iterator[Message]:
    prm = job.analysis.prm
    if job.calendar.precision == Unit.GENERIC:
        yield Message(
            "satscan.generic_as_days",
            "Generic time is shown as days, with 0 as {day}. The .col table has the file's "
            "own numbers.",
            day=GENERIC_ZERO,
        )
    asked = [key for key in OUTPUTS if prm.word(key).lower() in YES]
    if prm.text(line_list := "CaseFile-SourceLinelistFieldMap"):
        asked.append(line_list)
    if asked:
        yield Message(
            "satscan.not_written",
            "Not written or sent, though the file asks for it: {keys}.",
            keys=", ".join(asked),
        )
