"""Notes on what a scan cannot tell, where its options suggest that it can."""

from collections.abc import Iterator, Sequence

from atalaia.core.messages import Message
from atalaia.scan.clusters import Cluster
from atalaia.scan.rows import Rows
from atalaia.scan.settings import ScanSettings


def cautions(rows: Rows, settings: ScanSettings, clusters: Sequence[Cluster]) -> Iterator[Message]:
    if rows.of_tests and settings.window == "temporal":
        yield Message(
            "cautions.temporal_share",
            "This scan compares the share of people who were confirmed or positive, and not the "
            "number of cases. That share can be highest when cases are few. To find when cases "
            "were many, give --model poisson.",
        )
    elif rows.of_tests and settings.rates != "high":
        yield Message(
            "cautions.low_share",
            "A low cluster here has a small share of people who were confirmed or positive. This "
            "scan cannot find a place that stopped reporting, because its controls stop too. For "
            "that, give --model permutation and --time prospective.",
        )
    is_cut_short = len(clusters) == settings.iterations and all(
        one.p_value <= settings.cutoff for one in clusters
    )
    if settings.secondary == "iterative" and is_cut_short:
        yield Message(
            "cautions.iterations",
            "The iterative scan stopped at its limit of {n}, so more clusters may remain. To look "
            "for them, raise --iterations.",
            n=settings.iterations,
        )
