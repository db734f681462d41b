"""Forecasts and nowcasts in the forecast hubs' table. See docs/reference/weekly-files.md."""

from collections.abc import Callable, Iterator, Sequence
from datetime import date, timedelta

from atalaia.monitor.weekly.model import LEVELS, PlaceWeeks, Quantiles, WeeklyPicture
from atalaia.report.spreadsheet import csv_text

COLUMNS = (
    *("reference_date", "location", "horizon", "target_end_date"),
    *("output_type", "output_type_id", "value"),
)

# Each week's quantiles, by the week's first day.
ByWeek = dict[date, Quantiles]
_Estimates = Callable[[WeeklyPicture, PlaceWeeks], ByWeek]


def location(place: PlaceWeeks) -> str:
    """The city has no key of its own."""
    return place.key or "total"


def forecast_by_week(picture: WeeklyPicture, place: PlaceWeeks) -> ByWeek:
    return {picture.latest + timedelta(weeks=n): one for n, one in enumerate(place.forecast, 1)}


def nowcast_by_week(picture: WeeklyPicture, place: PlaceWeeks) -> ByWeek:
    newest_first = zip(reversed(picture.weeks), reversed(place.nowcast), strict=False)
    return dict(sorted(newest_first))


def forecast_csv(picture: WeeklyPicture) -> str:
    """The areas, or the one total where there are none."""
    return _areas_csv(picture, forecast_by_week)


def nowcast_csv(picture: WeeklyPicture) -> str:
    """The areas, or the one total where there are none."""
    return _areas_csv(picture, nowcast_by_week)


def forecast_totals_csv(picture: WeeklyPicture) -> str:
    """The city and its districts. They stand apart so that no sum counts a case twice."""
    return _totals_csv(picture, forecast_by_week)


def nowcast_totals_csv(picture: WeeklyPicture) -> str:
    """The city and its districts."""
    return _totals_csv(picture, nowcast_by_week)


def _areas_csv(picture: WeeklyPicture, estimates: _Estimates) -> str:
    places = picture.areas or (picture.city,)
    return csv_text(COLUMNS, (row for one in places for row in _rows(picture, one, estimates)))


def _totals_csv(picture: WeeklyPicture, estimates: _Estimates) -> str:
    """A district may bear the city's name, so one more column tells them apart."""
    places = (picture.city, *picture.districts)
    rows = ([*row, one.kind] for one in places for row in _rows(picture, one, estimates))
    return csv_text([*COLUMNS, "kind"], rows)


def _rows(
    picture: WeeklyPicture, place: PlaceWeeks, estimates: _Estimates
) -> Iterator[Sequence[object]]:
    reference = picture.weeks[-1] + timedelta(6)
    for first, quantiles in estimates(picture, place).items():
        last = first + timedelta(6)
        horizon = (last - reference).days // 7
        for level, value in zip(LEVELS, quantiles, strict=True):
            yield reference, location(place), horizon, last, "quantile", level, round(value, 3)
