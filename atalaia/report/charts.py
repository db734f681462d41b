"""Charts, as SVG. They go into pages as images, where nothing in them can run."""

import base64
import io
import textwrap
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any

import numpy as np

from atalaia.core.language import _, locale, marks, shown
from atalaia.core.weeks import week_of, week_start
from atalaia.monitor.incomplete import Incomplete
from atalaia.monitor.tracking import Curve
from atalaia.report.weeks import numbered_week, week_system

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, AMBER, GREY = "#0072b2", "#d55e00", "#e69f00", "#4d5a66"
PURPLE = "#7b3294"  # for fewer cases than expected
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "atalaia",
    "font.size": 11,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_WEEK_STEPS = (1, 2, 4, 9, 13, 26)
_LOCK = threading.Lock()  # Matplotlib's settings are global


class Chart:
    """`axes` are to draw on within `drawing`, and `svg` is there after it.

    An axis of dates is marked in weeks.
    """

    axes: Any
    svg: str

    def mark_incomplete(self, first: date, last: date, margin_days: float = 0.5) -> None:
        """Hatch the days that still lack cases, and `margin_days` more on each side."""
        from matplotlib.dates import date2num

        edges = date2num([first, last]) + np.array([-margin_days, margin_days])
        look = {"facecolor": "#f1f3f5", "edgecolor": "#b9c3cb", "hatch": "///", "lw": 0}
        self.axes.axvspan(*edges, zorder=0, label=_("Incomplete"), **look)


@contextmanager
def drawing(height: float = 3.2, columns: int = 3, width: float = 6) -> Iterator[Chart]:
    import matplotlib
    from matplotlib.figure import Figure

    with _LOCK, matplotlib.rc_context(_STYLE):
        chart = Chart()
        figure = Figure((width, height), layout="constrained")
        chart.axes = figure.subplots()
        yield chart
        if chart.axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper left", ncols=columns)
        for axis in (chart.axes.xaxis, chart.axes.yaxis):
            _localise(axis)
        figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
        chart.svg = text.getvalue()


def _localise(axis: Any) -> None:
    from babel.numbers import format_compact_decimal
    from matplotlib import dates, ticker

    def as_number(value: float, _at: int) -> str:
        if max(axis.get_view_interval()) < 2 * 10**5 or abs(value) < 1000:
            return marks(f"{value:,.10g}")
        return format_compact_decimal(round(value), locale=locale(), fraction_digits=2)

    if isinstance(axis.get_major_formatter(), dates.AutoDateFormatter):
        first, last = (dates.num2date(one).date() for one in sorted(axis.get_view_interval()))
        # About an inch for each tick. The names of ISO weeks are longer.
        most = round(axis.figure.get_figwidth()) - 2 * (week_system() == "iso")
        ticks = week_ticks(first, last, max(most, 2))
        axis.set_ticks(list(ticks), list(ticks.values()), fontsize=10)
    elif isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
        axis.set_major_formatter(as_number)
        if axis.get_scale() == "log":
            narrow = np.ptp(np.log10(axis.get_view_interval())) < 1.5
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if narrow else (1,)))
            axis.set_minor_formatter(ticker.NullFormatter())


def week_ticks(first: date, last: date, most: int = 6) -> dict[date, str]:
    """The first days of evenly spaced weeks, each with its week above its date.

    >>> list(week_ticks(date(2024, 3, 1), date(2024, 3, 12)).values())
    ['W10/2024\\n3 Mar', 'W11\\n10 Mar']
    """
    from babel.dates import format_date

    system = week_system()
    starts = range(week_start(first.toordinal() + 6, system), last.toordinal() + 1, 7)
    weeks = [week_of(date.fromordinal(one), system) for one in starts]
    step = next((one for one in _WEEK_STEPS if len(weeks) <= one * most), 52)
    if step > 2:  # the same weeks in every year, from week 1
        weeks = [one for one in weeks if one.number % step == 1 and one.number < 53]
        weeks = weeks[:: -(-len(weeks) // (most + 1))]
    else:
        weeks = weeks[::step]
    # A span of a few days may hold no week's first day.
    days = {one.first: one for one in weeks} or {last: week_of(last, system)}
    ticks, year = {}, None
    for day, week in days.items():
        # Week 1 may begin in December, so it is the week that carries the year.
        number = str(week.number) if week.year == year else f"{week.number}/{week.year}"
        ticks[day] = f"{shown(numbered_week(number))}\n{format_date(day, 'd MMM', locale())}"
        year = week.year
    return ticks


def line_style(number: int) -> dict[str, Any]:
    """Lines that differ in dash as well as in colour."""
    colours = (BLUE, VERMILION, "#009e73", AMBER, "#cc79a7", "#56b4e9", "#1c2630")
    return {"color": colours[number % 7], "linestyle": ("-", "--", "-.")[number % 3], "lw": 2}


def label(text: str) -> str:
    """A user's text for a legend, which would skip one that starts with an underscore."""
    return textwrap.shorten(shown(text), 34, placeholder="…").replace("_", "\u200b_", 1)


def as_image(svg: str) -> str:
    """For the `src` of an image."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def epidemic_curve(curve: Curve, start: date, end: date, incomplete: Incomplete | None) -> str:
    """Observed against expected, with the cluster's own days marked."""
    days = [curve.first_day + timedelta(offset) for offset in range(len(curve.observed))]
    with drawing(columns=4) as chart:
        _mark_last_days(chart, days, incomplete)
        for within, colour, label in (
            (False, "#9db8cc", _("Cases")),
            (True, VERMILION, _("In the cluster")),
        ):
            if own := [at for at, day in enumerate(days) if (start <= day <= end) == within]:
                heights = [curve.observed[at] for at in own]
                chart.axes.bar([days[at] for at in own], heights, color=colour, label=label)
        chart.axes.step(days, curve.expected, where="mid", color="#1c2630", label=_("Expected"))
        chart.axes.yaxis.get_major_locator().set_params(integer=True)
        chart.axes.set_ylabel(_("Cases a day"))
    return chart.svg


def record_curves(curve: Curve, incomplete: Incomplete | None) -> str:
    """A cluster's official records, day by day: all that were notified, and how they ended."""
    days = [curve.first_day + timedelta(offset) for offset in range(len(curve.notified))]
    with drawing(3.4, columns=2) as chart:
        _mark_last_days(chart, days, incomplete)
        for number, (counts, label) in enumerate(
            (
                (curve.notified, _("Notified")),
                (curve.discarded, _("Discarded")),
                (curve.confirmed, _("Confirmed cases")),
            )
        ):
            marker = {"marker": "os^"[number], "markersize": 4 if len(days) < 32 else 0}
            chart.axes.plot(
                days, counts, label=label, clip_on=False, **marker, **line_style(number)
            )
        chart.axes.yaxis.get_major_locator().set_params(integer=True)
        chart.axes.set(ylim=(0, None), ylabel=_("Records a day"))
    return chart.svg


def _mark_last_days(chart: Chart, days: Sequence[date], incomplete: Incomplete | None) -> None:
    if incomplete and incomplete.first <= days[-1]:
        chart.axes.xaxis_date()
        chart.mark_incomplete(max(incomplete.first, days[0]), days[-1])


def alarm_chart(first: date, last: date, nights: Sequence[tuple[date, int, bool]]) -> str:
    """A row for each cluster, from its (night, cluster, whether there was an alarm)."""
    numbers = sorted({night[1] for night in nights})
    with drawing(min(1.4 + 0.2 * len(numbers), 12)) as chart:
        for alarms, colour, shape, label in (
            (False, BLUE, "|", _("Signal")),
            (True, VERMILION, "o", _("Alarm")),
        ):
            if own := [(day, numbers.index(n)) for day, n, alarm in nights if alarm or not alarms]:
                chart.axes.scatter(*zip(*own, strict=True), color=colour, marker=shape, label=label)
        step = len(numbers) // 55 + 1
        chart.axes.set_yticks(range(0, len(numbers), step), numbers[::step])
        chart.axes.set(xlim=(first - timedelta(1), last + timedelta(1)), ylim=(len(numbers), -1))
        chart.axes.set_ylabel(_("Cluster"))
    return chart.svg
