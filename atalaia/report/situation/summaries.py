"""The weekly picture as the commands print it."""

from atalaia.core.language import _, shown
from atalaia.monitor.weekly.model import HIGH_90, LOW_90, MEDIAN, Quantiles, WeeklyPicture
from atalaia.report.situation import figures, sentences
from atalaia.report.situation.hub import forecast_by_week, nowcast_by_week
from atalaia.report.situation.names import week_with_days
from atalaia.report.situation.records import forecast_record, nowcast_record

_MOST_AREAS_NAMED = 5


def summarise_forecast(picture: WeeklyPicture) -> list[str]:
    lines = [_heading(picture), _("The forecast of the total:")]
    for first, one in forecast_by_week(picture, picture.city).items():
        lines.append(f"  {week_with_days(picture, first)}: {_estimate(one)}")
    lines.append(forecast_record(picture.city.forecast_record).text)
    if len(picture.areas) > 1:
        record = forecast_record(picture.area_record).text
        lines.append(_("Area by area: {record}", record=record))
    return lines


def summarise_nowcast(picture: WeeklyPicture) -> list[str]:
    lines = [_heading(picture), _("The total, corrected for late reports:")]
    reported = dict(zip(picture.weeks, picture.city.cases, strict=True))
    for first, one in nowcast_by_week(picture, picture.city).items():
        counts = _("{n} so far, and {estimate}", n=reported[first], estimate=_estimate(one))
        lines.append(f"  {week_with_days(picture, first)}: {counts}")
    return [*lines, nowcast_record(picture.nowcast_record).text]


def summarise_situation(picture: WeeklyPicture) -> list[str]:
    lines = sentences.headlines(picture)
    if picture.city.nowcast:
        lines.append(nowcast_record(picture.nowcast_record).text)
    ranked = figures.ranked(picture, picture.areas)
    if high := [one.name for one in ranked if one.level in ("high", "very_high")]:
        names = ", ".join(high[:_MOST_AREAS_NAMED]) + ", …" * (len(high) > _MOST_AREAS_NAMED)
        lines.append(
            _("Areas at a high or very high level: {n} ({names}).", n=len(high), names=names)
        )
    return lines


def _heading(picture: WeeklyPicture) -> str:
    return _("{title}, as known on {day}.", title=shown(picture.title), day=picture.as_of)


def _estimate(quantiles: Quantiles) -> str:
    n, low, high = (round(quantiles[at]) for at in (MEDIAN, LOW_90, HIGH_90))
    return _("about {n} (90% band {low} to {high})", n=n, low=low, high=high)
