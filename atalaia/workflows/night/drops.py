"""The watch for areas, or for notifying units, whose reports have dropped."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.runner import Progress, Runner
from atalaia.core.types import Ints
from atalaia.geo.areas import ids_and_labels
from atalaia.geo.space import Sphere
from atalaia.monitor.drops import Notifications, lowered_llr
from atalaia.monitor.tracking import Curve, Signal
from atalaia.report import drop_text
from atalaia.scan.clusters import Cluster, find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.pvalues import monte_carlo_p
from atalaia.scan.result import ScanBasis, conclude
from atalaia.scan.rows import Rows
from atalaia.store import sites
from atalaia.store.database import Connection
from atalaia.store.runs import Inputs
from atalaia.store.window import read_notifications
from atalaia.workflows.night.analysis import or_in_circles
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.outcome import AnalysisOutcome
from atalaia.workflows.night.population import FEWEST, of_syndrome
from atalaia.workflows.night.reporters import UNIT_RADIUS_M, Reporters, by_area, by_unit
from atalaia.workflows.night.windows import NO_AREAS, shaped

_NO_UNITS = Message(
    "drops.no_units",
    "Too little data: the cases do not say which unit notified them. Load an export with that "
    "column, such as ID_UNIDADE.",
)
_TOO_FEW = Message(
    "drops.too_few", "Too little data: a drop shows only where two or more places have reported."
)


def watch_drops(
    job: AnalysisJob, connection: Connection, runner: Runner, progress: Progress | None = None
) -> AnalysisOutcome:
    """Its result has low clusters and no zones. Each true drop is a signal."""
    return or_in_circles(job, lambda one: _watch(one, connection, runner, progress))


def _watch(
    job: AnalysisJob, connection: Connection, runner: Runner, progress: Progress | None
) -> AnalysisOutcome:
    method, territory = job.method, job.city.stored.territory
    first, last = method.days(job.night)
    every = read_notifications(connection, first, last, job.night if job.as_known else None)
    own = of_syndrome(every, job.city.settings, job.syndrome)
    settings = method.scan()
    if method.drops == "units" and own["unit"].notna().any():
        reporters = by_unit(own, sites.every(connection), territory)
        settings = replace(settings, max_radius_m=UNIT_RADIUS_M, max_share=1)
    elif method.drops == "areas" and territory.areas:
        reporters = by_area(own, territory.areas)
    else:
        lack = _NO_UNITS if method.drops == "units" else NO_AREAS
        return AnalysisOutcome(_inputs(every, own, 0), None, lack, [])
    placed = reporters.of_row >= 0
    days, arrived, cases = (own[name].to_numpy()[placed] for name in ("day", "arrived", "cases"))
    inputs = _inputs(every, own, int(cases.sum()))
    if cases.sum() < FEWEST or len(np.unique(reporters.of_row[placed])) < 2:
        return AnalysisOutcome(inputs, None, _TOO_FEW, [])
    sent = Notifications(days, arrived, cases, first.toordinal(), job.night.toordinal())
    locations = Locations(shaped(_rows(job, reporters, sent), job))
    clusters = []
    signals: list[Signal] = []
    for cluster in find_clusters(locations, settings, runner, progress):
        signal = _signal(job, cluster, locations, sent) if cluster.significant else None
        if cluster.significant and signal is None:
            cluster = replace(cluster, significant=False, warnings=(drop_text.EXPLAINED,))
        clusters.append(cluster)
        signals += filter(None, [signal])
    result = conclude(ScanBasis(locations, settings), clusters, ())
    return AnalysisOutcome(inputs, result, "", signals)


def _rows(job: AnalysisJob, reporters: Reporters, sent: Notifications) -> Rows:
    place = reporters.of_row[reporters.of_row >= 0]
    return Rows(
        job.method.model,
        Sphere(),
        reporters.xy[place],
        sent.cases,
        np.zeros(len(place)),
        *ids_and_labels(reporters.places, place),
        areas=reporters.places,
        area_of=place,
        days=sent.day,
        period=job.method.period(job.night),
    )


def _signal(
    job: AnalysisJob, cluster: Cluster, locations: Locations, sent: Notifications
) -> Signal | None:
    """None if the cluster is no longer significant once it is held to what was really due."""
    assert cluster.start is not None
    assert cluster.end is not None
    method, inside = job.method, np.isin(locations.of_row, cluster.window.locations)
    due = sent.due(inside, (cluster.start.toordinal(), cluster.end.toordinal()), cluster.expected)
    llr = lowered_llr(cluster.llr, cluster.cases, cluster.expected, due, int(sent.cases.sum()))
    p_value = monte_carlo_p(llr, cluster.window.maxima)
    if p_value >= method.level or cluster.cases > (method.max_risk or 1) * due:
        return None
    return Signal(
        rank=cluster.rank,
        start=cluster.start,
        end=cluster.end,
        cases=cluster.cases,
        expected=cluster.expected,
        p_value=cluster.p_value,
        recurrence_days=cluster.recurrence_days,
        places=cluster.places,
        curve=_curve(locations, np.flatnonzero(inside), sent.first_day),
        people={},
        evidence="dropped",
        reason=drop_text.reason(cluster.cases, due),
    )


def _curve(locations: Locations, rows: Ints, first_day: int) -> Curve:
    assert locations.timeline is not None
    observed, expected = locations.timeline.curve(rows)
    return Curve(
        first_day=date.fromordinal(first_day),
        observed=tuple(observed.tolist()),
        expected=tuple(expected.round(4).tolist()),
    )


def _inputs(every: pd.DataFrame, own: pd.DataFrame, placed: int) -> Inputs:
    return {
        "reports": 0,
        "participants": 0,
        "official_records": len(every),
        "official_records_of_other_syndromes": len(every) - len(own),
        "negative_tests": 0,
        "cases": placed,
        "controls": 0,
        "outside_the_city": 0,
        "outside_every_area": int(own["cases"].sum()) - placed,
        "precision": "areas",
    }
