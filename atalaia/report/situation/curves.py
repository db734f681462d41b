"""A place's curve in its endemic channel, and its Rt. Draw them within `counting_weeks`."""

from datetime import date, timedelta

import numpy as np

from atalaia.core.language import _
from atalaia.monitor.weekly.model import (
    HIGH_50,
    HIGH_90,
    LOW_50,
    LOW_90,
    MEDIAN,
    PlaceWeeks,
    WeeklyPicture,
)
from atalaia.report import charts
from atalaia.report.charts import BLUE, GREY, VERMILION, Chart
from atalaia.report.situation import figures
from atalaia.report.situation.hub import forecast_by_week

WEEKS_DRAWN = 53
_CHANNEL, _CHANNEL_LINE, _PALE_BLUE, _INK = "#cfe8dc", "#00694c", "#a9cfe6", "#1c2630"
_BAR_DAYS = 5.4
_FEWEST_WEEKS_WIDE = 12


def channel_curve(picture: WeeklyPicture, place: PlaceWeeks, is_wide: bool) -> str:
    """The narrow form is for a phone, and has half a year."""
    shown = figures.last_indices(picture, WEEKS_DRAWN if is_wide else WEEKS_DRAWN // 2)
    size = (3.7, 4, 10.5) if is_wide else (4.1, 2, 4.6)
    with charts.drawing(*size) as chart:
        _draw_cases(chart, picture, place, shown)
        _draw_channel(chart, picture, place, shown[0])
        _draw_forecast(chart, picture, place)
        _mark_incomplete(chart, picture)
        last = max([picture.weeks[-1], *forecast_by_week(picture, place)])
        first = min(picture.weeks[shown[0]], last - timedelta(weeks=_FEWEST_WEEKS_WIDE))
        chart.axes.set_xlim(first - timedelta(4), last + timedelta(4))
        chart.axes.set(ylim=(0, max(chart.axes.get_ylim()[1], 5)), ylabel=_("Cases a week"))
        chart.axes.yaxis.get_major_locator().set_params(integer=True, nbins=6)
        chart.axes.grid(axis="y", color="#e6ebef")
        chart.axes.set_axisbelow(True)
    return charts.as_image(chart.svg)


def reproduction_curve(picture: WeeklyPicture, place: PlaceWeeks) -> str | None:
    """Each week has a bar of its own, so that no line crosses a week that has no estimate."""
    first = picture.weeks[figures.last_indices(picture, WEEKS_DRAWN // 2)[0]]
    weeks = [one for one in place.reproduction if one.week >= first]
    if len(weeks) < 2:
        return None
    days, low, median, high = zip(
        *((one.week, one.low, one.median, one.high) for one in weeks), strict=True
    )
    with charts.drawing(2.7, 3, 5) as chart:
        chart.axes.axhline(1, color=GREY, lw=1, ls="--")
        chart.axes.plot(days, median, "o", color=BLUE, ms=4, label="Rt", zorder=3)
        chart.axes.vlines(days, low, high, color=_PALE_BLUE, lw=5, label=_("90% interval"))
        _mark_incomplete(chart, picture)
        chart.axes.set_xlim(first - timedelta(4), picture.weeks[-1] + timedelta(4))
        chart.axes.set_ylim(0, max(2, 1.05 * max(high)))
    return charts.as_image(chart.svg)


def _mark_incomplete(chart: Chart, picture: WeeklyPicture) -> None:
    if count := figures.incomplete_weeks(picture):
        chart.mark_incomplete(picture.weeks[-count], picture.weeks[-1], margin_days=3.5)


def _draw_cases(chart: Chart, picture: WeeklyPicture, place: PlaceWeeks, shown: range) -> None:
    """A corrected week's bar reaches the nowcast, so that late reports do not look like a fall."""
    weeks = {picture.weeks[at]: figures.week_figures(picture, place, at) for at in shown}
    reported = [one.reported for one in weeks.values()]
    # An incomplete week that could not be corrected is hollow.
    fills = ["white" if one.is_incomplete and not one.band else BLUE for one in weeks.values()]
    look = {"width": _BAR_DAYS, "edgecolor": BLUE, "lw": 0.6, "zorder": 2}
    chart.axes.bar(list(weeks), reported, color=fills, label=_("Reported"), **look)
    if missing := [day for day, one in weeks.items() if one.is_missing]:
        cross = {"color": GREY, "ms": 5, "clip_on": False, "zorder": 6}
        chart.axes.plot(missing, [0] * len(missing), "x", label=_("No records"), **cross)
    # The forecast speaks for a week that is still open.
    until = picture.latest if place.forecast else date.max
    corrected = {day: one for day, one in weeks.items() if one.band and day <= until}
    if corrected:
        heights = [one.cases for one in corrected.values()]
        label = _("Corrected for delay")
        chart.axes.bar(
            list(corrected), heights, color=_PALE_BLUE, label=label, **look | {"zorder": 1.9}
        )
        low, high = np.transpose([one.band for one in corrected.values()])
        chart.axes.vlines(list(corrected), low, high, color=_INK, lw=1.2, zorder=4)


def _draw_channel(chart: Chart, picture: WeeklyPicture, place: PlaceWeeks, start: int) -> None:
    if (channel := place.channel) is None:
        return
    days = [picture.weeks[0] + timedelta(weeks=at) for at in range(start, len(channel.middle))]
    # NumPy turns a week that has no channel into NaN, which leaves a gap.
    low, middle, high = np.array([channel.low, channel.middle, channel.high], float)[:, start:]
    is_mean = picture.channel_form == "mean"
    chart.axes.fill_between(
        days, low, high, color=_CHANNEL, lw=0, alpha=0.85, zorder=1, label=_("Usual range")
    )
    label = _("Usual mean") if is_mean else _("Usual median")
    chart.axes.plot(days, middle, color=_CHANNEL_LINE, lw=1.2, ls="--", zorder=3, label=label)
    chart.axes.plot(days, high, color=_CHANNEL_LINE, lw=1.2, zorder=3)


def _draw_forecast(chart: Chart, picture: WeeklyPicture, place: PlaceWeeks) -> None:
    if not (coming := forecast_by_week(picture, place)):
        return
    days, bands = list(coming), np.array(list(coming.values()))
    for low, high, alpha, label in (
        (LOW_90, HIGH_90, 0.18, _("50% and 90% bands")),
        (LOW_50, HIGH_50, 0.3, None),
    ):
        look = {"color": VERMILION, "alpha": alpha, "lw": 0, "zorder": 2.5}
        chart.axes.fill_between(days, bands[:, low], bands[:, high], label=label, **look)
    chart.axes.plot(
        days, bands[:, MEDIAN], "o-", color=VERMILION, ms=4, lw=2, zorder=5, label=_("Forecast")
    )
