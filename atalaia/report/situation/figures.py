"""The figures of a place's week that the sentences, the tables and the map share."""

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
_WORST_FIRST = ("very_high", "high", "watch", "usual", "unknown")


@dataclass(frozen=True)
class WeekFigures:
    """`cases` is the nowcast's median if the week is corrected, and otherwise what was reported.

    `band` is the nowcast's 90% band. `usual` is the channel's low, middle and high.
    """

    reported: int
    cases: float
    incidence: float | None
    is_incomplete: bool
    band: tuple[float, float] | None
    usual: tuple[float, float, float] | None


def week_figures(picture: WeeklyPicture, place: PlaceWeeks, at: int) -> WeekFigures:
    """`at` is the week's index in `picture.weeks`."""
    from_end = len(picture.weeks) - at
    is_incomplete = from_end <= picture.incomplete
    cases: float = place.cases[at]
    band = None
    if is_incomplete and from_end <= len(place.nowcast):
        estimate = place.nowcast[-from_end]
        cases, band = estimate[MEDIAN], (estimate[LOW_90], estimate[HIGH_90])
    channel = place.channel
    usual = (channel.low[at], channel.middle[at], channel.high[at]) if channel else None
    return WeekFigures(place.cases[at], cases, incidence(cases, place), is_incomplete, band, usual)


def latest_index(picture: WeeklyPicture) -> int:
    """Where the data begin in a week that is still open, that week stands for the latest."""
    return max((picture.latest - picture.weeks[0]).days // 7, 0)


def latest_figures(picture: WeeklyPicture, place: PlaceWeeks) -> WeekFigures:
    return week_figures(picture, place, latest_index(picture))


def latest_week(picture: WeeklyPicture) -> date:
    return picture.weeks[latest_index(picture)]


def latest_reproduction(picture: WeeklyPicture, place: PlaceWeeks) -> Reproduction | None:
    return next((one for one in place.reproduction if one.week == picture.latest), None)


def incidence(cases: float, place: PlaceWeeks) -> float | None:
    return RESIDENTS * cases / place.population if place.population else None


def ranked(picture: WeeklyPicture, places: tuple[PlaceWeeks, ...]) -> list[int]:
    """The places' indices: by level, then by incidence, then by cases, the worst first."""

    def order(at: int) -> tuple[int, float, float]:
        figures = latest_figures(picture, places[at])
        return _WORST_FIRST.index(places[at].level), -(figures.incidence or 0), -figures.cases

    return sorted(range(len(places)), key=order)
