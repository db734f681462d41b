"""A night's significant clusters, with their cases, their evidence and their epidemic curves."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from atalaia.core.types import Ints
from atalaia.monitor.evidence.verdicts import Candidate, NightScans
from atalaia.monitor.evidence.zones import signal_ranks
from atalaia.monitor.tracking import Curve, Signal
from atalaia.scan.result import ScanResult

_CURVE_DAYS = 90


def find_signals(
    result: ScanResult, scans: NightScans, candidates: Sequence[Candidate]
) -> list[Signal]:
    """The most trustworthy come first. `result` has its zones' evidence already."""
    added = {zone.signal_ranks[0]: zone.expected for zone in result.zones if not zone.clusters}
    ranked = zip(signal_ranks(result, scans, candidates), candidates, strict=True)
    return [
        _signal(rank, one, added.get(rank, one.cluster.expected), scans)
        for rank, one in sorted(ranked, key=lambda pair: pair[1].verdict.order)
    ]


def _signal(rank: int, candidate: Candidate, expected: float, scans: NightScans) -> Signal:
    cluster, verdict, compared = candidate.cluster, candidate.verdict, candidate.source.compared
    at = candidate.source.locations.rows_at(cluster.window.locations)
    start, end = candidate.days
    ill = at[
        (start <= compared.days[at]) & (compared.days[at] <= end) & (compared.rows.cases[at] > 0)
    ]
    return Signal(
        rank=rank,
        start=date.fromordinal(start),
        end=date.fromordinal(end),
        cases=cluster.cases,
        expected=expected,
        p_value=cluster.p_value,
        recurrence_days=cluster.recurrence_days,
        places=cluster.places,
        curve=_curve(candidate, at, expected, scans),
        people=dict(zip(compared.records[ill], compared.persons[ill], strict=True)),
        weights={
            who: int(n)
            for who, n in zip(compared.persons[ill], compared.rows.cases[ill], strict=True)
            if n > 1
        },
        evidence=verdict.evidence,
        alarm=verdict.alarm,
        reason=verdict.reason,
        checks=verdict.checks,
    )


def _curve(candidate: Candidate, rows: Ints, expected: float, scans: NightScans) -> Curve:
    compared, timeline = candidate.source.compared, candidate.source.locations.timeline
    (first_day, last_day), cases = scans.days, compared.rows.cases
    offsets, length = (compared.days - first_day).clip(0), last_day - first_day + 1
    if candidate.cluster.start and timeline:
        due = timeline.curve(rows)[1]
    else:  # its share of each day's cases in the city
        due = np.bincount(offsets, cases, length) * expected / cases.sum()
    skipped = max(min(length - _CURVE_DAYS, candidate.days[0] - first_day), 0)
    records = scans.records
    shown = candidate.inside & records.during(scans.days)

    def by_day(counts: Ints) -> tuple[int, ...]:
        daily = np.bincount(records.day[shown] - first_day, counts[shown], length)
        return tuple(daily[skipped:].astype(int).tolist())

    return Curve(
        first_day=date.fromordinal(first_day + skipped),
        observed=tuple(
            np.bincount(offsets[rows], cases[rows], length)[skipped:].astype(int).tolist()
        ),
        expected=tuple(due[skipped:].round(4).tolist()),
        notified=by_day(records.cases + records.discarded),
        discarded=by_day(records.discarded),
        confirmed=by_day(records.confirmed),
    )
