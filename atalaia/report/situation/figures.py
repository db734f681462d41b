"""The figures of a place's week that the sentences, the tables and the map share."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from atalaia.monitor.weekly.model import (
    HIGH_90,
    LOW_90,
    MEDIAN,
    PlaceWeeks,
    Reproduction,
    WeeklyPicture,
)

RESIDENTS = 100_000
_SEVERITY = {"watch": 1, "high": 2, "very_high": 3}


@dataclass(frozen=True)
class WeekFigures:
    """`cases` is the nowcast's median if the week is corrected, and otherwise what was reported.

    `band` is the nowcast's 90% band. `usual` is the channel's low, middle and high.
    A week `is_missing` if the records do not cover it, and then its zero is no count.
    """

    reported: int
    cases: float
    incidence: float | None
    is_incomplete: bool
    is_missing: bool
    band: tuple[float, float] | None
    usual: tuple[float, float, float] | None


def week_figures(picture: WeeklyPicture, place: PlaceWeeks, at: int) -> WeekFigures:
    """`at` is the week's index in `picture.weeks`."""
    from_end = len(picture.weeks) - at
    is_incomplete = from_end <= incomplete_weeks(picture)
    cases: float = place.cases[at]
    band = None
    if is_incomplete and from_end <= len(place.nowcast):
        estimate = place.nowcast[-from_end]
        cases, band = estimate[MEDIAN], (estimate[LOW_90], estimate[HIGH_90])
    return WeekFigures(
        reported=place.cases[at],
        cases=cases,
        incidence=incidence(cases, place),
        is_incomplete=is_incomplete,
        is_missing=picture.weeks[at] in picture.missing,
        band=band,
        usual=usual_cases(place, at),
    )


def usual_cases(place: PlaceWeeks, at: int) -> tuple[float, float, float] | None:
    """`at` may be that of a week that is forecast."""
    if (channel := place.channel) is None or at >= len(channel.middle):
        return None
    low, middle, high = channel.low[at], channel.middle[at], channel.high[at]
    return None if low is None or middle is None or high is None else (low, middle, high)


def incomplete_weeks(picture: WeeklyPicture) -> int:
    """How many of the last weeks lack cases. A week that is still open always does."""
    return min(max(picture.incomplete, picture.weeks[-1] > picture.latest), len(picture.weeks))


def last_indices(picture: WeeklyPicture, most: int) -> range:
    return range(len(picture.weeks))[-most:]


def latest_index(picture: WeeklyPicture) -> int:
    """The week that the answers speak of: the last that is complete or corrected, if any is."""
    return max(((picture.level_week or picture.latest) - picture.weeks[0]).days // 7, 0)


def latest_figures(picture: WeeklyPicture, place: PlaceWeeks) -> WeekFigures:
    return week_figures(picture, place, latest_index(picture))


def latest_week(picture: WeeklyPicture) -> date:
    return picture.weeks[latest_index(picture)]


def latest_reproduction(picture: WeeklyPicture, place: PlaceWeeks) -> Reproduction | None:
    return next((one for one in place.reproduction if one.week == latest_week(picture)), None)


def incidence(cases: float, place: PlaceWeeks) -> float | None:
    return RESIDENTS * cases / place.population if place.population else None


def ranked(picture: WeeklyPicture, places: Iterable[PlaceWeeks]) -> list[PlaceWeeks]:
    """By level, then by incidence, then by cases, the worst first."""

    def order(place: PlaceWeeks) -> tuple[int, float, float]:
        week = latest_figures(picture, place)
        return _SEVERITY.get(place.level, 0), week.incidence or 0, week.cases

    return sorted(places, key=order, reverse=True)
