"""Where and when cases were expected, under each model."""

import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from scipy import sparse

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.scan.census import census_shares
from atalaia.scan.period import Period
from atalaia.scan.rows import Rows

Span = tuple[int, int]  # a window's first interval, and the one after its last


@dataclass(frozen=True, eq=False)
class Timeline:
    """A row adds `weight` × `profile[kind, t]` to its location's measure in interval t.

    The measure is people for the Bernoulli model, and otherwise expected cases. `rows` have only
    the cases of the study period, and the mean population over it. For the permutation model a
    kind is a stratum, within which days are shuffled. `edges` is None for rows with no dates.
    """

    period: Period
    edges: list[date] | None
    rows: Rows
    place_of: Ints
    interval_of: Ints
    weight: Floats
    kind: Ints
    profile: sparse.csc_array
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
        rows = self.rows
        inside = (span[0] <= self.interval_of) & (self.interval_of < span[1])
        measure = self.weight * self.profile[:, span[0] : span[1]].sum(axis=1)[self.kind]
        people = measure if rows.model == "bernoulli" else rows.population
        return rows.cases * inside, people, measure * self._rate

    def curve(self, at: Ints) -> tuple[Ints, Floats]:
        """Some rows' observed and expected cases in each interval."""
        observed = np.bincount(self.interval_of[at], self.rows.cases[at], self.intervals)
        weights = np.bincount(self.kind[at], self.weight[at], self.profile.shape[0])
        return observed.astype(np.int64), weights @ self.profile * self._rate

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
        """Each location's measure over the whole study, by which a window's size is limited."""
        if self.rows.model != "poisson":
            return np.bincount(self.place_of, self.weight).astype(float)
        return np.bincount(self.place_of, self.during((0, self.intervals))[2]).astype(float)

    @property
    def _rate(self) -> float:
        return self.rows.cases.sum() / self.weight.sum() if self.rows.model == "bernoulli" else 1.0


def build_timeline(rows: Rows, place_of: Ints) -> Timeline:
    """Rows outside the study period keep their locations, and their censuses, and nothing else.

    Dated rows need a period with a start and an end.
    """
    period = rows.period or Period()
    period.check_model(rows.model, rows.strata is not None)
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
    intervals = len(ordinals) - 1
    interval_of = (ordinals.searchsorted(days, "right") - 1).clip(0, intervals - 1)
    cases = rows.cases * inside
    if not cases.any():
        raise InputError(
            Message(
                "scan.no_cases_in_period",
                "There are no cases in the study period. Check --start and --end.",
            )
        )
    strata = np.zeros(len(cases), np.int64) if rows.strata is None else rows.strata
    percent = None
    profile: Floats | sparse.dia_array | sparse.coo_array
    if rows.model == "bernoulli":
        people = weight = rows.population * inside
        kind = interval_of
        profile = sparse.eye_array(intervals)
        if cases.sum() == people.sum():
            raise InputError(
                Message("scan.no_controls_in_period", "There are no controls in the study period.")
            )
    elif rows.model == "permutation":
        people = weight = cases.astype(float)
        # A location expects its share of a stratum's cases in every interval.
        weekdays = days % 7 if period.adjust_weekday else 0
        kind = np.unique(7 * strata + weekdays, return_inverse=True)[1]
        shares = weight / np.maximum(np.bincount(kind, weight), 1)[kind]
        profile = sparse.coo_array((shares, (kind, interval_of)), (kind.max() + 1, intervals))
    else:
        kind, profile = census_shares(rows, place_of, ordinals)
        profile /= ordinals[-1] - ordinals[0]
        people = rows.population * profile.sum(axis=1)[kind]
        weight = rows.population * _rates(cases, people, strata)[strata]
        expected = np.bincount(kind, weight, len(profile)) @ profile
        observed = np.bincount(interval_of, cases, intervals)
        factors, percent = _adjustment(observed.astype(float), expected, ordinals, period)
        profile *= factors
    kept = replace(rows, cases=cases, population=people)
    timeline = Timeline(
        period, edges, kept, place_of, interval_of, weight, kind, sparse.csc_array(profile), percent
    )
    if rows.model == "poisson":
        _check_peopled(timeline)
    return timeline


def _rates(cases: Ints, people: Floats, strata: Ints) -> Floats:
    """Indirect standardisation: each stratum has its own rate, the same everywhere."""
    counted, among = np.bincount(strata, cases), np.bincount(strata, people)
    if ((counted > 0) & (among <= 0)).any():
        raise InputError(
            Message(
                "scan.unknown_covariates",
                "Some cases have covariates that no population has. Check their spelling.",
            )
        )
    return np.asarray(counted / np.where(among > 0, among, 1), float)


def _adjustment(
    observed: Floats, expected: Floats, edges: Ints, period: Period
) -> tuple[Floats, float | None]:
    """What to multiply each interval's expected cases by, and the trend in percent a year."""
    steps = np.arange(len(observed))
    a_year = 365.25 / period.interval_days
    factors = np.ones(len(observed))
    percent = None
    if period.trend is not None:
        if period.trend == "auto":
            slope = _fit_trend(observed, expected)
        else:
            slope = math.log1p(period.trend / 100) / a_year
        factors = _growth(slope, steps)
        percent = 100 * math.expm1(min(slope * a_year, 700))
    # Each weekday, or else the whole period, is scaled to expect as many cases as it had.
    groups = edges[:-1] % 7 if period.adjust_weekday else np.zeros(len(steps), np.int64)
    totals = np.bincount(groups, expected * factors)
    scales = np.bincount(groups, observed) / np.where(totals > 0, totals, 1)
    return factors * scales[groups], percent


def _growth(slope: float, steps: Ints) -> Floats:
    """A log-linear trend, scaled so that its greatest value is 1 and nothing overflows."""
    return np.exp(np.maximum(slope * steps - max(slope * steps[-1], 0), -200))


def _fit_trend(observed: Floats, expected: Floats) -> float:
    """At the most likely slope, expected cases have the same mean time as observed ones."""
    from scipy.optimize import brentq

    steps = np.arange(len(observed))
    mean = np.average(steps, weights=observed)

    def gap(slope: float) -> float:
        return float(np.average(steps, weights=expected * _growth(slope, steps)) - mean)

    if min(-gap(-20), gap(20)) < 1e-7:
        raise InputError(
            Message(
                "scan.no_trend",
                "No trend can be fitted: every case is in the first or the last interval.",
            )
        )
    return float(brentq(gap, -20, 20, xtol=1e-14))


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
