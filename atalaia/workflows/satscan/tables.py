"""A result as SaTScan's tables of clusters (.col) and of their locations (.gis)."""

import numpy as np

from atalaia.core.types import Floats
from atalaia.ingest.satscan.job import SatscanJob, written_gumbel_p
from atalaia.ingest.satscan.scan_settings import LEAST_REPLICATES_FOR_P
from atalaia.scan.clusters import Cluster
from atalaia.scan.locations import Locations
from atalaia.scan.result import ScanResult
from atalaia.scan.windows.circles import penalty_factor
from atalaia.workflows.satscan.columns import FIGURES, axes, columns, figures_of
from atalaia.workflows.satscan.figures import WindowFigures
from atalaia.workflows.satscan.layout import Value, inert, table_text


def render_tables(result: ScanResult, job: SatscanJob, has_coordinates: bool) -> tuple[str, str]:
    """The text of the .col table and of the .gis table, which has no rows in time alone."""
    locations = result.basis.locations
    clusters, members = [], []
    names, is_temporal = _names(locations), job.analysis.is_temporal
    for cluster in result.clusters:
        if cluster.rank > 1 and job.settings.secondary == "iterative":
            before = result.clusters[cluster.rank - 2].window
            locations = locations.without(before.locations, before.span)
        at = cluster.window.locations
        figures = WindowFigures(locations, cluster.window.span, "MEAN_IN" in figures_of(job))
        totals = figures.of_cluster(at)
        shared = _evidence(cluster, job) | totals | _renamed(totals, 0)
        shared |= {"CLUSTER": cluster.rank, "GINI_CLUST": "T" if cluster.gini else "F"}
        clusters.append(
            shared
            | _place(job, names[at[0]], np.array(cluster.centre))
            | _window(cluster, locations, job)
            | _shape(cluster, job)
        )
        members += [
            shared
            | _place(job, names[one], locations.xy[one])
            | _renamed(figures.of_location(one), 1)
            for one in ([] if is_temporal else at)
        ]
    col, gis = columns(job, min(max(30, *map(len, names)), 254), has_coordinates)
    return table_text(col, clusters, job.headers), table_text(gis, members, job.headers)


def _renamed(figures: dict[str, Value], level: int) -> dict[str, Value]:
    return {own: value for name, value in figures.items() if (own := FIGURES[name][level])}


def _names(locations: Locations) -> list[str]:
    """A location with several ids is named by the first of them in alphabetical order."""
    pairs = sorted(set(zip(locations.rows.ids, locations.of_row.tolist(), strict=True)))
    least = {place: name for name, place in reversed(pairs)}
    return [inert(least[place]) for place in range(len(least))]


def _place(job: SatscanJob, name: str, xy: Floats) -> dict[str, Value]:
    point = (xy[::-1] if job.space.on_earth else xy).tolist()
    return {"LOC_ID": name, **dict(zip(axes(job), point * 2, strict=True))}


def _window(cluster: Cluster, locations: Locations, job: SatscanJob) -> dict[str, Value]:
    calendar, at = job.calendar, cluster.window.locations
    return {
        "SPAN": job.space.radius_m(_diameter(locations.points[at])) / _metres_a_unit(job),
        "START_DATE": calendar.written(cluster.start or calendar.start),
        "END_DATE": calendar.written(cluster.end or calendar.end),
        "NUMBER_LOC": len(at),
    }


def _shape(cluster: Cluster, job: SatscanJob) -> dict[str, Value]:
    """SaTScan gives a network's cluster no radius, and an ellipse an angle from -90 to 90."""
    radius = cluster.radius / _metres_a_unit(job)
    short, ratio, angle = radius, 1.0, 0.0
    if (ellipse := cluster.ellipse) and ellipse.short_m:
        short, ratio = ellipse.short_m / _metres_a_unit(job), ellipse.long_m / ellipse.short_m
        angle = ellipse.angle - 180 if ellipse.angle > 90 + 1e-9 else ellipse.angle
    return {
        "RADIUS": 0 if job.analysis.has_network else radius,
        "E_MINOR": short,
        "E_MAJOR": short * ratio,
        "E_ANGLE": angle,
        "E_SHAPE": ratio,
        "LLR": cluster.llr / penalty_factor(ratio, job.settings.penalty),
        "TEST_STAT": cluster.llr,
    }


def _metres_a_unit(job: SatscanJob) -> int:
    return 1000 if job.space.on_earth else 1


def _evidence(cluster: Cluster, job: SatscanJob) -> dict[str, Value]:
    if job.replicates < LEAST_REPLICATES_FOR_P:
        return dict.fromkeys(("P_VALUE", "RECURR_INT", "GBL_PVALUE"))
    gumbel = cluster.gumbel_p_value
    p = job.reported_p(cluster.p_value, gumbel)
    gumbel = None if gumbel is None else written_gumbel_p(gumbel)
    return {"P_VALUE": p, "RECURR_INT": job.days_between_runs / p, "GBL_PVALUE": gumbel}


def _diameter(points: Floats) -> float:
    """The greatest distance between two points.

    Two points are no farther apart than the sum of their distances from the middle. So once one
    long distance is known, only the points far from the middle need to be compared.
    """
    reach = np.linalg.norm(points - points.mean(axis=0), axis=1)
    found = np.linalg.norm(points - points[reach.argmax()], axis=1).max()
    rim = points[reach + reach.max() >= found * (1 - 1e-9)]
    return float(max(np.linalg.norm(rim - one, axis=1).max() for one in rim))
