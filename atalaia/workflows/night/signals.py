"""A night's significant clusters, with their cases and their epidemic curves."""

from datetime import date, timedelta

import numpy as np

from atalaia.monitor.tracking import Curve, Signal
from atalaia.scan.result import ScanResult
from atalaia.workflows.night.population import ScannedPeople

_CURVE_DAYS = 90


def find_signals(
    result: ScanResult, people: ScannedPeople, days: tuple[date, date]
) -> list[Signal]:
    """`days` are the first and the last that were scanned."""
    locations = result.basis.locations
    cases = people.rows.cases
    signals = []
    offsets = (people.days - days[0].toordinal()).clip(0)
    length = (days[1] - days[0]).days + 1
    for cluster in filter(lambda one: one.significant, result.clusters):
        at = locations.rows_at(cluster.window.locations)
        start, end = cluster.start or days[0], cluster.end or days[1]
        observed = np.bincount(offsets[at], cases[at], length)
        if cluster.start and locations.timeline:
            expected = locations.timeline.curve(at)[1]
        else:  # its share of each day's cases in the city
            expected = np.bincount(offsets, cases, length) * cluster.expected / result.cases
        first = max(min(length - _CURVE_DAYS, (start - days[0]).days), 0)
        within = (start.toordinal() <= people.days[at]) & (people.days[at] <= end.toordinal())
        ill = at[within & (cases[at] > 0)]
        signal = Signal(
            rank=cluster.rank,
            start=start,
            end=end,
            cases=cluster.cases,
            expected=cluster.expected,
            p_value=cluster.p_value,
            recurrence_days=cluster.recurrence_days,
            places=cluster.places,
            curve=Curve(
                first_day=days[0] + timedelta(first),
                observed=tuple(observed[first:].astype(int).tolist()),
                expected=tuple(expected[first:].round(4).tolist()),
            ),
            people=dict(zip(people.records[ill], people.persons[ill], strict=True)),
        )
        signals.append(signal)
    return signals
