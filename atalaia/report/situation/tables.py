"""The weeks and the latest levels as tables. docs/reference/weekly-files.md describes them."""

from collections.abc import Iterator
from typing import get_args

from atalaia.core.weeks import week_of
from atalaia.monitor.weekly.history import Total
from atalaia.monitor.weekly.model import PlaceWeeks, WeeklyPicture
from atalaia.report.situation import figures
from atalaia.report.situation.hub import location
from atalaia.report.spreadsheet import csv_text

_PLACE = ("kind", "location", "name", "district")
_WEEK = ("year", "week", "first_day", "last_day")
_FIGURES = (
    *("cases", "incidence_per_100000", "channel_low", "channel_middle", "channel_high"),
    *("missing", "incomplete", "corrected", "corrected_low", "corrected_high"),
)


def told_totals(place: PlaceWeeks) -> list[Total]:
    """The totals that the source tells, in their usual order."""
    return [name for name in get_args(Total) if name in place.totals]


def weeks_csv(picture: WeeklyPicture) -> str:
    totals = told_totals(picture.city)
    weeks = [_week_cells(picture, at) for at in range(len(picture.weeks))]

    def rows() -> Iterator[list[object]]:
        for place in _places(picture):
            named = _place_cells(place)
            for at, week in enumerate(weeks):
                told = [place.totals[one][at] if one in place.totals else None for one in totals]
                yield [*named, *week, *told, *_figure_cells(picture, place, at)]

    return csv_text([*_PLACE, *_WEEK, *totals, *_FIGURES], rows())


def levels_csv(picture: WeeklyPicture) -> str:
    at = figures.latest_index(picture)
    week = _week_cells(picture, at)

    def row(place: PlaceWeeks) -> list[object]:
        rt, record = figures.latest_reproduction(picture, place), place.forecast_record
        return [
            *(*_place_cells(place), *week, place.population, *_figure_cells(picture, place, at)),
            *(place.level, place.level_before, place.direction),
            *_rounded((rt.median, rt.low, rt.high) if rt else (None,) * 3),
            *_rounded((record.score_ratio, record.held_90) if record else (None,) * 2),
        ]

    headers = [
        *(*_PLACE, *_WEEK, "population", *_FIGURES, "level", "level_before", "direction"),
        *("rt", "rt_low", "rt_high", "forecast_score_ratio", "forecast_held_90"),
    ]
    return csv_text(headers, map(row, _places(picture)))


def _places(picture: WeeklyPicture) -> tuple[PlaceWeeks, ...]:
    return (picture.city, *picture.districts, *picture.areas)


def _place_cells(place: PlaceWeeks) -> list[object]:
    return [place.kind, location(place), place.name, place.district]


def _week_cells(picture: WeeklyPicture, at: int) -> list[object]:
    week = week_of(picture.weeks[at], picture.system)
    return [week.year, week.number, week.first, week.last]


def _figure_cells(picture: WeeklyPicture, place: PlaceWeeks, at: int) -> list[object]:
    one = figures.week_figures(picture, place, at)
    reported = None if one.is_missing and not one.reported else one.reported
    rate = None if reported is None else figures.incidence(reported, place)
    return [
        reported,
        *_rounded((rate, *(one.usual or (None,) * 3))),
        one.is_missing,
        one.is_incomplete,
        *_rounded((one.cases, *one.band) if one.band else (None,) * 3),
    ]


def _rounded(values: tuple[float | None, ...]) -> list[float | None]:
    return [None if one is None else round(one, 3) for one in values]
