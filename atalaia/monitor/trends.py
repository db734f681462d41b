"""The two sources of surveillance side by side, and who takes part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from atalaia.core.types import Floats
from atalaia.monitor.correlation import FEWEST_DAYS, Lag, Regression, blind_spots, lagged, regress
from atalaia.monitor.incomplete import Incomplete
from atalaia.monitor.smoothing import smooth

_FEWEST_DAYS_FOR_A_CURVE = 7


@dataclass(frozen=True)
class Series:
    """Counts a day, their LOESS curve, and their straight line over the days.

    Both are fitted without the last `incomplete_days`, over which the curve stays level. Where the
    curve `bends`, the straight line does not describe the days. `window_days` is 0 if too few days
    are complete for a curve.
    """

    counts: tuple[int, ...]
    loess: tuple[float, ...]
    line: Regression | None
    incomplete_days: int = 0
    window_days: int = 0
    bends: bool = False

    @property
    def complete_days(self) -> int:
        return len(self.counts) - self.incomplete_days


@dataclass(frozen=True)
class AreaShare:
    """An area's participants. `population` is None where it is not known."""

    name: str
    population: float | None
    participants: int
    blind: bool


@dataclass(frozen=True, kw_only=True)
class Participation:
    """`ages` are by band, with "" for those who gave none."""

    active_users: int
    reports: int
    reports_a_user_a_week: float
    ages: dict[str, int]
    areas: tuple[AreaShare, ...]


@dataclass(frozen=True, kw_only=True)
class Trends:
    """Official cases beside citizens' reports. docs/methods/trends.md describes each field.

    `lead` is the lag whose correlation is too high for chance, if there is one. `incomplete` says
    from which day official cases are still missing, if that is not after `end`.
    """

    title: str
    start: date
    end: date
    official: Series
    ill: Series
    reporting: Series
    official_on_ill: Regression | None
    lags: tuple[Lag, ...]
    lead: Lag | None
    participation: Participation
    incomplete: Incomplete | None = None


def compare(
    title: str,
    days: tuple[date, date],
    official: Floats,
    ill: Floats,
    reporting: Floats,
    who: Participation,
    incomplete: Incomplete,
    today: date,
) -> Trends:
    """`ill` are the participants who met the case definition each day, of those `reporting`.

    Citizens report with no delay, so of their days only today is incomplete.
    """
    notified, reported = (
        min(max((first - days[0]).days, 0), len(official)) for first in (incomplete.first, today)
    )
    both = min(notified, reported)
    lags, lead = lagged(ill[:both], official[:both]) if both >= FEWEST_DAYS else ([], None)
    return Trends(
        title=title,
        start=days[0],
        end=days[1],
        official=_series(official, notified),
        ill=_series(ill, reported),
        reporting=_series(reporting, reported),
        official_on_ill=regress(ill[:both], official[:both]) if lags else None,
        lags=tuple(lags),
        lead=lead,
        participation=who,
        incomplete=incomplete if incomplete.first <= days[1] else None,
    )


def area_shares(
    names: Sequence[str], people: Floats, counts: Iterable[Mapping[str, Any]]
) -> tuple[AreaShare, ...]:
    """`counts` have an `area_id`, or None, and its participants as `people`."""
    here = np.zeros(len(names))
    for row in counts:
        if row["area_id"] is not None:
            here[row["area_id"]] += row["people"]
    columns = names, people.tolist(), here.tolist(), blind_spots(people, here)
    return tuple(AreaShare(n, p or None, int(h), b) for n, p, h, b in zip(*columns, strict=True))


def _series(counts: Floats, complete_days: int) -> Series:
    whole, rest = tuple(counts.astype(int).tolist()), len(counts) - complete_days
    if complete_days < _FEWEST_DAYS_FOR_A_CURVE:
        return Series(whole, (float(counts.mean()),) * len(counts), None, rest)
    curve = smooth(counts[:complete_days])
    line = regress(np.arange(complete_days, dtype=float), counts[:complete_days])
    values = tuple(np.pad(curve.values, (0, rest), mode="edge").tolist())
    return Series(whole, values, line, rest, curve.window_days, curve.bends)
