"""The counts of a set of locations over some intervals, against the rest of the study."""

import math
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.scan.locations import Locations
from atalaia.scan.models import MODELS
from atalaia.scan.models.base import ValueSummary

PopulationCheck = Literal["confirmed", "inconclusive", "participation"]

NO_CONTROLS = Message(
    "scan.no_controls", "It holds no control, so it may only mark where nobody reports."
)


@dataclass(frozen=True, kw_only=True)
class SetTally:
    """One data set's part in a cluster, where several were scanned together."""

    name: str
    cases: int
    expected: float
    relative_risk: float
    values: tuple[ValueSummary, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Tally:
    """The counts of a set of locations, against the rest of the region."""

    members: tuple[str, ...] = field(repr=False)
    places: tuple[str, ...] = field(repr=False)
    cases: int
    population: float
    expected: float
    relative_risk: float
    warnings: tuple[str, ...]
    population_check: PopulationCheck | None = None
    start: date | None = None
    end: date | None = None
    data_sets: tuple[SetTally, ...] = ()
    values: tuple[ValueSummary, ...] = ()

    @property
    def has_risk(self) -> bool:
        """With categories or measurements everyone is a case, so a relative risk says nothing."""
        return all(one.kind == "mean_time" for one in self.values)


def tally(locations: Locations, members: Ints, span: tuple[int, int], sign: int = 1) -> Tally:
    """Places with most excess cases come first, or with a `sign` of -1 those that lack most."""
    rows, model = locations.rows, MODELS[locations.rows.model]
    at = locations.rows_at(members)
    during = locations.during(span)
    observed, among, due = (column[at] for column in during)
    cases, people = int(observed.sum()), float(among.sum())
    excess: dict[str, float] = {}
    for row, extra in zip(at.tolist(), (observed - due).tolist(), strict=True):
        if label := rows.labels[row]:
            excess[label] = excess.get(label, 0) + sign * extra
    start, end = locations.timeline.dates(span) if locations.timeline else (None, None)
    inside = np.zeros(len(rows.ids))
    inside[at] = among
    data_sets = [
        SetTally(
            name=name,
            cases=int(observed[own[at]].sum()),
            expected=float(due[own[at]].sum()),
            relative_risk=_risk(locations, during, at[own[at]], np.flatnonzero(own)),
            values=model.summarise(rows.only(own), inside * own) if model.has_values else (),
        )
        for name, own in zip(rows.set_names, rows.set_masks(), strict=False)
    ]
    return Tally(
        members=tuple(filter(None, dict.fromkeys(rows.ids[row] for row in at.tolist()))),
        places=tuple(sorted(excess, key=lambda label: -excess[label])),
        cases=cases,
        population=int(people) if people.is_integer() else people,
        expected=float(due.sum()),
        relative_risk=_risk(locations, during, at, slice(None)),
        warnings=(NO_CONTROLS,) if model.has_controls and cases == people else (),
        start=start,
        end=end,
        data_sets=tuple(data_sets),
        values=model.summarise(rows, inside),
    )


def _risk(
    locations: Locations, during: tuple[Ints, Floats, Floats], at: Ints, among: Ints | slice
) -> float:
    """Observed / expected inside, divided by the same ratio outside.

    The permutation model has no rate outside to compare with, so it gives the first ratio alone.
    With strata of time, the outside is that of the window's own intervals.
    """
    timeline = locations.timeline
    cases, expected = float(during[0][at].sum()), float(during[2][at].sum())
    all_cases = all_expected = float(locations.rows.cases[among].sum())
    if timeline and timeline.period.adjust_time:
        all_cases, all_expected = float(during[0][among].sum()), float(during[2][among].sum())
    outside = 1.0
    if not MODELS[locations.rows.model].cases_alone and all_expected > expected:
        outside = (all_cases - cases) / (all_expected - expected)
    return cases / expected / outside if outside and expected else math.inf
