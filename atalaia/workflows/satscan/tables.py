"""A result as SaTScan's tables of clusters (.col) and of their locations (.gis)."""

import numpy as np
from scipy.spatial.distance import cdist

from atalaia.core.types import Floats
from atalaia.ingest.satscan.job import LEAST_REPLICATES_FOR_P, PValue, SatscanJob
from atalaia.scan.clusters import Cluster
from atalaia.scan.locations import Locations
from atalaia.scan.result import ScanResult
from atalaia.workflows.satscan.layout import Column, Value, inert, table_text

_LEAST_GUMBEL_P = 1e-17
_GUMBEL_BELOW_RANK = 10
_COUNTS = ("OBS", "EXP", "ODE", "RR", "POP")
_COUNTS_IN_COL = ("OBSERVED", "EXPECTED", "ODE", "REL_RISK", "POPULATION")


def render_tables(result: ScanResult, job: SatscanJob) -> tuple[str, str]:
    """The text of the .col table and of the .gis table."""
    locations = result.basis.locations
    clusters, members = [], []
    names = _names(locations)
    for cluster in result.clusters:
        at = cluster.window.locations
        shared = {"CLUSTER": cluster.rank, **_evidence(cluster, job)}
        totals = _counts(cluster.cases, cluster.expected, cluster.population, result.cases)
        clusters.append(
            shared
            | _place(job, names[at[0]], locations.xy[at[0]])
            | _window(cluster, locations, job)
            | dict(zip(_COUNTS_IN_COL, totals, strict=True))
        )
        shared |= {f"CLU_{name}": value for name, value in zip(_COUNTS, totals, strict=True)}
        cases, people, expected = (
            np.bincount(locations.of_row, column)
            for column in locations.during(cluster.window.span)
        )
        for one in at:
            own = _counts(cases[one], expected[one], people[one], result.cases)
            members.append(
                shared
                | _place(job, names[one], locations.xy[one])
                | {f"LOC_{name}": value for name, value in zip(_COUNTS, own, strict=True)}
            )
    col, gis = _columns(job, min(max(30, *map(len, names)), 254))
    return table_text(col, clusters, job.headers), table_text(gis, members, job.headers)


def _columns(job: SatscanJob, id_width: int) -> tuple[list[Column], list[Column]]:
    name, rank = Column("LOC_ID", width=id_width), Column("CLUSTER", 0)
    evidence = [Column("P_VALUE", len(str(job.replicates)))]
    if job.period.time == "prospective":
        evidence.append(Column("RECURR_INT", 0))
    if job.gumbel_column:
        evidence.append(Column("GBL_PVALUE", 2))
    axes = [Column(axis, 6 if job.space.on_earth else 19) for axis in _axes(job)]
    permutation = job.model == "permutation"
    digits = (0, 2, 2) if permutation else (0, 2, 2, 2, 2)
    col = [rank, name, *axes[:2], Column("RADIUS", 2), Column("SPAN", 2)]
    col += [Column("START_DATE", width=16), Column("END_DATE", width=16), Column("NUMBER_LOC", 0)]
    col += [Column("TEST_STAT" if permutation else "LLR", 6), *evidence]
    col += map(Column, _COUNTS_IN_COL, digits)
    gis = [name, rank, *evidence]
    for prefix in ("CLU", "LOC"):
        gis += map(Column, (f"{prefix}_{count}" for count in _COUNTS), digits)
    return col, gis + axes[2:]


def _axes(job: SatscanJob) -> tuple[str, ...]:
    on_earth = ("LATITUDE", "LONGITUDE", "LOC_LAT", "LOC_LONG")
    return on_earth if job.space.on_earth else ("X", "Y", "LOC_X", "LOC_Y")


def _names(locations: Locations) -> list[str]:
    """A location with several ids is named by the first of them in alphabetical order."""
    pairs = sorted(set(zip(locations.rows.ids, locations.of_row.tolist(), strict=True)))
    least = {place: name for name, place in reversed(pairs)}
    return [inert(least[place]) for place in range(len(least))]


def _place(job: SatscanJob, name: str, xy: Floats) -> dict[str, Value]:
    point = (xy[::-1] if job.space.on_earth else xy).tolist()
    return {"LOC_ID": name, **dict(zip(_axes(job), point * 2, strict=True))}


def _window(cluster: Cluster, locations: Locations, job: SatscanJob) -> dict[str, Value]:
    calendar = job.calendar
    metres = 1000 if job.space.on_earth else 1
    return {
        "RADIUS": cluster.radius / metres,
        "SPAN": job.space.radius_m(_diameter(locations.points[cluster.window.locations])) / metres,
        "START_DATE": calendar.written(cluster.start or calendar.start),
        "END_DATE": calendar.written(cluster.end or calendar.end),
        "NUMBER_LOC": len(cluster.window.locations),
        "LLR": cluster.llr,
        "TEST_STAT": cluster.llr,
    }


def _evidence(cluster: Cluster, job: SatscanJob) -> dict[str, Value]:
    if job.replicates < LEAST_REPLICATES_FOR_P:
        return dict.fromkeys(("P_VALUE", "RECURR_INT", "GBL_PVALUE"))
    p, gumbel = cluster.p_value, cluster.gumbel_p_value
    gumbel = None if gumbel is None else max(gumbel, _LEAST_GUMBEL_P)
    strong = round(p * (job.replicates + 1)) < _GUMBEL_BELOW_RANK
    if job.p_value == PValue.GUMBEL or (job.p_value == PValue.DEFAULT and strong):
        p = gumbel or p
    return {"P_VALUE": p, "RECURR_INT": job.days_between_runs / p, "GBL_PVALUE": gumbel}


def _counts(cases: float, expected: float, people: float, total: int) -> tuple[Value, ...]:
    ratio = cases / expected if expected else None
    risk = None if cases == total else (ratio or 0) * (total - expected) / (total - cases)
    return cases, expected, ratio, risk, people


def _diameter(points: Floats) -> float:
    """The greatest distance between two points.

    Two points are no farther apart than the sum of their distances from the middle. So once one
    long distance is known, only the points far from the middle need to be compared.
    """
    reach = np.linalg.norm(points - points.mean(axis=0), axis=1)
    found = cdist(points[[reach.argmax()]], points).max()
    rim = points[reach + reach.max() >= found * (1 - 1e-9)]
    return float(max(cdist(rim[at : at + 256], rim).max() for at in range(0, len(rim), 256)))
