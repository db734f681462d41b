"""Where and when cases were expected, under each model."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy import sparse

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.scan.measures import DatedRows, stacked
from atalaia.scan.models import MODELS
from atalaia.scan.period import Period
from atalaia.scan.rows import Rows

Span = tuple[int, int]  # a window's first interval, and the one after its last


@dataclass(frozen=True, eq=False)
class Timeline:
    """A row adds `weight` × `profile[kind, t]` to its location's measure in interval t.

    `rate[kind]` turns a measure into expected cases. `rows` have only the cases of the study
    period, and the mean population over it. For the permutation model a kind is a stratum, within
    which days are shuffled. `edges` is None for rows with no dates.
    """

    period: Period
    edges: list[date] | None
    rows: Rows
    place_of: Ints
    interval_of: Ints
    weight: Floats
    kind: Ints
    profile: sparse.csc_array
    rate: Floats
    trend_percent: float | None = None

    @property
    def intervals(self) -> int:
        return int(self.profile.shape[1])

    def dates(self, span: Span) -> tuple[date | None, date | None]:
        """A window's first and last day, if the scan has a time axis."""
        if self.edges is None or self.period.time is None:
            return None, None
        return self.edges[span[0]], date.fromordinal(self.edges[span[1]].toordinal() - 1)

    def during(self, span: Span) -> tuple[Ints, Floats, Floats]:
        """Each row's cases, people and expected cases in a window."""
        rows, inside, model = self.rows, self._within(span), MODELS[self.rows.model]
        measure = self.weight * self.profile[:, span[0] : span[1]].sum(axis=1)[self.kind]
        people = (
            rows.population * inside if model.has_controls or model.has_values else rows.population
        )
        return rows.cases * inside, people, measure * self.rate[self.kind]

    def curve(self, at: Ints) -> tuple[Ints, Floats]:
        """Some rows' observed and expected cases in each interval."""
        observed = np.bincount(self.interval_of[at], self.rows.cases[at], self.intervals)
        weights = np.bincount(self.kind[at], self.weight[at], self.profile.shape[0])
        return observed.astype(np.int64), (weights * self.rate) @ self.profile

    def grids(self, first: int) -> tuple[Ints, Floats]:
        """Cases and measure by location and interval, from interval `first` on."""
        places = int(self.place_of.max()) + 1
        late = self.interval_of >= first
        cases = np.zeros((places, self.intervals - first), np.int64)
        np.add.at(
            cases, (self.place_of[late], self.interval_of[late] - first), self.rows.cases[late]
        )
        shape = places, self.profile.shape[0]
        weights = sparse.csr_array((self.weight, (self.place_of, self.kind)), shape)
        return cases, (weights @ self.profile[:, first:]).toarray()

    def place_measures(self) -> Floats:
        """Each location's people, or its expected cases, by which a window's size is limited."""
        if not MODELS[self.rows.model].has_population:
            return np.bincount(self.place_of, self.rows.population).astype(float)
        return np.bincount(self.place_of, self.during((0, self.intervals))[2]).astype(float)

    def data_sets(self) -> list["Timeline"]:
        """The timeline of each data set alone."""
        return [
            replace(self, rows=self.rows.only(own), weight=self.weight * own)
            for own in self.rows.set_masks()
        ]

    def without(self, at: Bools, span: Span) -> "Timeline":
        """What is left when some rows' cases and risk in a window are taken away.

        The permutation model loses those rows for the whole study, as in SaTScan.
        """
        model = MODELS[self.rows.model]
        gone = at if model.cases_alone else at & self._within(span)
        if not model.has_population:
            return build_timeline(self.rows.only(~gone), self.place_of)
        # The Poisson model keeps its adjustments. Each data set is only scaled to its cases again.
        others = np.ones(self.intervals)
        others[span[0] : span[1]] = 0
        whole = at & ~others.any()
        both = sparse.csr_array(sparse.vstack([self.profile, self.profile * others]))
        used, kind = np.unique(self.kind + at * len(self.rate), return_inverse=True)
        left = replace(
            self,
            rows=replace(self.rows.only(~whole), cases=self.rows.cases * ~gone),
            kind=kind,
            profile=sparse.csc_array(both[used]),
            rate=np.tile(self.rate, 2)[used],
        )
        due, weight = left.during((0, self.intervals))[2], self.weight.copy()
        for own in self.rows.set_masks():
            if not (cases := left.rows.cases[own].sum()):
                raise InputError(Message("scan.nothing_left", "No cases are left to scan."))
            weight[own] *= cases / due[own].sum()
        return replace(left, weight=weight)

    def _within(self, span: Span) -> Bools:
        return (span[0] <= self.interval_of) & (self.interval_of < span[1])


def build_timeline(rows: Rows, place_of: Ints) -> Timeline:
    """Rows outside the study period keep their locations, and their censuses, and nothing else.

    Dated rows need a period with a start and an end.
    """
    period = rows.period or Period()
    period.check_model(rows.model, rows.strata is not None)
    model = MODELS[rows.model]
    if rows.risks and not model.has_population:
        raise InputError(
            Message("scan.risks_need_poisson", "Known relative risks are for the Poisson model.")
        )
    edges = None
    ordinals = np.array([0, 1])
    days = np.zeros(len(rows.ids), np.int64)
    if rows.days is not None:
        days = rows.days
        assert period.start is not None
        assert period.end is not None
        edges = period.edges(*period.span(period.start, period.end))
        ordinals = np.array([edge.toordinal() for edge in edges])
    inside = (ordinals[0] <= days) & (days < ordinals[-1])
    interval_of = (ordinals.searchsorted(days, "right") - 1).clip(0, len(ordinals) - 2)
    dated = DatedRows(rows, period, ordinals, days, place_of, interval_of, inside)
    parts = [replace(dated, rows=rows.only(own)) for own in rows.set_masks()]
    _check_cases(parts)
    sets = np.zeros(len(days), np.int64) if rows.sets is None else rows.sets
    measure = stacked([model.measure(part) for part in parts], sets)
    timeline = Timeline(
        period,
        edges,
        replace(rows, cases=dated.cases, population=measure.people),
        place_of,
        interval_of,
        measure.weight,
        measure.kind,
        measure.profile,
        measure.rate,
        measure.trend_percent,
    )
    for one in timeline.data_sets() if model.has_population else ():
        _check_peopled(one)
    return timeline


def _check_cases(parts: list[DatedRows]) -> None:
    empty = [number for number, part in enumerate(parts) if not part.cases.any()]
    if len(empty) == len(parts):
        raise InputError(
            Message(
                "scan.no_cases_in_period",
                "There are no cases in the study period. Check --start and --end.",
            )
        )
    if empty:
        raise InputError(
            Message(
                "scan.empty_data_set",
                "The data set {name} has no cases in the study period. Leave it out.",
                name=repr(parts[0].rows.set_names[empty[0]][:40]),
            )
        )


def _check_peopled(timeline: Timeline) -> None:
    ill = np.flatnonzero(timeline.rows.cases)
    shape = int(timeline.place_of.max()) + 1, timeline.profile.shape[0]
    pairs = sparse.csr_array((timeline.weight, (timeline.place_of, timeline.kind)), shape)
    at_risk = pairs[timeline.place_of[ill]] * timeline.profile.T.tocsr()[timeline.interval_of[ill]]
    if (empty := at_risk.sum(axis=1) <= 0).any():
        where = timeline.rows.ids[ill[empty.argmax()]]
        raise InputError(
            Message(
                "scan.no_population_then",
                "The location {location} has cases at a time when it has no population.",
                location=repr(where[:40]),
            )
        )
