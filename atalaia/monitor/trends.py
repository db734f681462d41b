"""The two sources of surveillance side by side, and who takes part."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from atalaia.core.types import Floats
from atalaia.monitor.correlation import Lag, Regression, blind_spots, lagged, regress, smooth


@dataclass(frozen=True)
class Series:
    """Counts a day, their LOESS curve, and their straight line over the days."""

    counts: tuple[int, ...]
    loess: tuple[float, ...]
    line: Regression | None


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

    `lead` is the lag whose correlation is too high for chance, if there is one.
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


def compare(
    title: str,
    days: tuple[date, date],
    official: Floats,
    ill: Floats,
    reporting: Floats,
    who: Participation,
) -> Trends:
    """`ill` are the participants who met the case definition each day, of those `reporting`."""
    lags, lead = lagged(ill, official)
    return Trends(
        title=title,
        start=days[0],
        end=days[1],
        official=_series(official),
        ill=_series(ill),
        reporting=_series(reporting),
        official_on_ill=regress(ill, official),
        lags=tuple(lags),
        lead=lead,
        participation=who,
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


def _series(counts: Floats) -> Series:
    line = regress(np.arange(len(counts), dtype=float), counts)
    return Series(tuple(counts.astype(int).tolist()), tuple(smooth(counts).tolist()), line)
