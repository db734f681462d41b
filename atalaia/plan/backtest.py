"""A past week's plan, scored by the week that followed. docs/methods/backtest.md has the method."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import shapely
from scipy import special

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Shapes
from atalaia.plan.history import RecordHistory
from atalaia.plan.model import Line, Plan
from atalaia.plan.options import Planning
from atalaia.plan.rivals import SiteLimits, by_population, sorted_by
from atalaia.plan.surface.model import Among, WeeklyCounts

Way = Literal["plan", "population", "last_week", "last_four_weeks", "hindsight"]
WAYS: tuple[Way, ...] = ("plan", "population", "last_week", "last_four_weeks", "hindsight")
SORTS: tuple[Way, ...] = ("last_week", "last_four_weeks")

SORTED_WEEKS, FEWEST_TRIALS, FEWEST_CASES = 4, 4, 10


@dataclass(frozen=True, kw_only=True)
class BacktestWeek:
    """The week from `start` to `end`, for which a plan was made on the evening before.

    Each way's `ratios` is the week's rate where its tests went, over `city_rate`. `sites` are the
    plan's tests by site. Of the `lines_checked` against real tests, `lines_held` kept their range.
    """

    start: date
    end: date
    cases: int
    city_rate: float
    ratios: Mapping[Way, float]
    sites: Mapping[str, int]
    lines_checked: int
    lines_held: float


@dataclass(frozen=True, kw_only=True)
class Lead:
    """The plan's mean ratio less another way's, its 95% interval, and the weeks won and lost."""

    mean: float
    low: float
    high: float
    won: int
    lost: int

    @property
    def outcome(self) -> Literal["better", "worse", "within_chance"]:
        return "better" if self.low > 0 else "worse" if self.high < 0 else "within_chance"


@dataclass(frozen=True, kw_only=True)
class Backtest:
    """What plans would have found on past weeks, beside simpler ways of sending the same tests."""

    title: str
    among: Among
    planning: Planning
    weeks: tuple[BacktestWeek, ...]
    notes: tuple[str, ...]

    def mean(self, way: Way) -> float:
        return float(np.mean([week.ratios[way] for week in self.weeks]))

    @property
    def better_sort(self) -> Way:
        """The sort that did better over all the weeks, which is the one to beat."""
        return max(SORTS, key=self.mean)

    def lead_over(self, way: Way) -> Lead:
        return paired(np.array([week.ratios["plan"] - week.ratios[way] for week in self.weeks]))

    @property
    def lines_checked(self) -> int:
        return sum(week.lines_checked for week in self.weeks)

    @property
    def ranges_held(self) -> float | None:
        """How often the lines' 95% ranges held. It is None unless the records are of tests."""
        held = sum(week.lines_held for week in self.weeks)
        return held / self.lines_checked if self.lines_checked else None


def paired(differences: Floats) -> Lead:
    """Student's interval. Weeks that resemble the one before them count as fewer.

    With a correlation r between neighbours, n weeks are worth n (1 - r) / (1 + r).

    >>> lead = paired(np.array([0.1, 0.3, 0.1, 0.3]))
    >>> round(lead.low, 3), round(lead.high, 3), lead.outcome
    (0.016, 0.384, 'better')
    """
    differences = differences.round(9)  # two equal allocations differ by their rounding
    mean, count = float(differences.mean()), len(differences)
    apart = differences - mean
    alike = max(float(apart[1:] @ apart[:-1]) / max(float(apart @ apart), 1e-300), 0)
    worth = max(count * (1 - alike) / (1 + alike), 2)
    margin = float(special.stdtrit(worth - 1, 0.975) * differences.std(ddof=1) / math.sqrt(worth))
    won, lost = int((differences > 0).sum()), int((differences < 0).sum())
    return Lead(mean=mean, low=mean - margin, high=mean + margin, won=won, lost=lost)


def evenings_to_try(history: RecordHistory, most: int) -> list[int]:
    """The days on which to plan, spread evenly over those whose next week can be scored."""
    if len(history.areas.keys) < 2:
        raise InputError(
            Message("backtest.one_area", "A backtest needs at least two areas to choose between.")
        )
    cases = history.weekly(history.weeks).cases.sum(axis=1)
    possible = [
        week
        for week in range(SORTED_WEEKS, len(cases))
        if cases[week] >= FEWEST_CASES and cases[week - SORTED_WEEKS : week].any()
    ]
    if len(possible) < FEWEST_TRIALS:
        raise InputError(
            Message(
                "backtest.too_few_weeks",
                "Too few weeks for a backtest: the records cover {weeks} {weeks|week|weeks}, of "
                "which {possible} can be scored. It needs {fewest} weeks with at least {cases} "
                "cases each, after {before} weeks to learn from.",
                weeks=len(cases) if len(history.day) else 0,
                possible=len(possible),
                fewest=FEWEST_TRIALS,
                cases=FEWEST_CASES,
                before=SORTED_WEEKS,
            )
        )
    chosen = np.linspace(0, len(possible) - 1, min(most, len(possible))).round().astype(int)
    return [history.last - 7 * (len(cases) - possible[at]) for at in chosen.tolist()]


def scored(
    plan: Plan, known: RecordHistory, history: RecordHistory, limits: SiteLimits
) -> BacktestWeek:
    """`known` is what the plan was made from, and `history` holds the week that followed."""
    counts = history.weekly((history.last - known.last) // 7)
    cases, exposure, people = counts.cases[0], counts.exposure[0], limits.people
    # An area that had no test says nothing for or against anyone, so it gets the region's rate.
    rate = np.where(exposure > 0, cases / exposure.clip(1e-12), cases.sum() / exposure.sum())
    invited = _invited(plan.lines, history.areas.shapes)
    weights = [(people + 1e-9) * own for own in invited]
    ours = np.sum(
        [line.tests * one / one.sum() for line, one in zip(plan.lines, weights, strict=True)], 0
    )
    # The sorts set as many tests aside for a comparison as the plan was asked to.
    share, past = plan.planning.comparison_share, known.weekly(SORTED_WEEKS)
    even = by_population(plan.tests, limits)
    guides = (_rate_of_last(1, past), _rate_of_last(SORTED_WEEKS, past), rate)
    sorts = [share * even + sorted_by(one, (1 - share) * plan.tests, limits) for one in guides]
    city_rate = float(np.average(rate, weights=people))
    ratios = [float(np.average(rate, weights=one)) / city_rate for one in (ours, even, *sorts)]
    held = [
        chance_in_range(line, round(cases[own].sum()), round(exposure[own].sum()))
        for line, own in zip(plan.lines, invited, strict=True)
        if history.compared == "tests" and exposure[own].sum() >= line.tests
    ]
    sites = dict.fromkeys((line.site for line in plan.lines), 0)
    for line in plan.lines:
        sites[line.site] += line.tests
    return BacktestWeek(
        start=date.fromordinal(known.last + 1),
        end=date.fromordinal(known.last + 7),
        cases=round(cases.sum()),
        city_rate=city_rate,
        ratios=dict(zip(WAYS, ratios, strict=True)),
        sites=sites,
        lines_checked=len(held),
        lines_held=sum(held),
    )


def chance_in_range(line: Line, positive: int, tested: int) -> float:
    """The chance that the line's tests, drawn from the real ones, have positives in its range."""
    least = max(line.low, line.tests - (tested - positive))
    found = np.arange(least, min(line.high, line.tests, positive) + 1, dtype=float)
    ways = _log_choose(positive, found) + _log_choose(tested - positive, line.tests - found)
    return float(np.exp(ways - _log_choose(tested, line.tests)).sum())


def _log_choose(among: int, chosen: Floats | int) -> Floats:
    return np.asarray(-math.log(among + 1) - special.betaln(among - chosen + 1, chosen + 1))


def _rate_of_last(weeks: int, counts: WeeklyCounts) -> Floats:
    cases, exposure = counts.cases[-weeks:].sum(axis=0), counts.exposure[-weeks:].sum(axis=0)
    return np.asarray(cases / exposure.clip(1e-12))


def _invited(lines: Sequence[Line], shapes: Shapes) -> list[Bools]:
    """The areas whose residents each line invites. If it names none, the area of its site."""
    middles, invited = shapely.point_on_surface(shapes), []
    for line in lines:
        own = np.asarray(shapely.intersects(line.invite_shape, middles))
        if not own.any():
            own[shapely.distance(shapely.Point(line.lon, line.lat), shapes).argmin()] = True
        invited.append(own)
    return invited
