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
from atalaia.monitor.tracking import Curve

# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, AMBER, GREY = "#0072b2", "#d55e00", "#e69f00", "#4d5a66"
_STYLE: Any = {
    "svg.fonttype": "none",
    "svg.hashsalt": "atalaia",
    "font.size": 11,
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
}
_LOCK = threading.Lock()  # Matplotlib's settings are global


class Chart:
    """`axes` are to draw on within `drawing`, and `svg` is there after it."""

    axes: Any
    svg: str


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
    from babel.dates import format_date
    from babel.numbers import format_compact_decimal
    from matplotlib import dates, ticker

    def as_number(value: float, _at: int) -> str:
        if max(axis.get_view_interval()) < 2 * 10**5 or abs(value) < 1000:
            return marks(f"{value:,.10g}")
        return format_compact_decimal(round(value), locale=locale(), fraction_digits=2)

    if isinstance(axis.get_major_formatter(), dates.AutoDateFormatter):
        axis.set_major_locator(dates.AutoDateLocator(minticks=3, maxticks=8))
        form = "d MMM" if np.ptp(axis.get_view_interval()) < 300 else "MMM y"
        axis.set_major_formatter(
            lambda value, _at: format_date(dates.num2date(value), form, locale())
        )
    elif isinstance(axis.get_major_formatter(), ticker.ScalarFormatter | ticker.LogFormatter):
        axis.set_major_formatter(as_number)
        if axis.get_scale() == "log":
            narrow = np.ptp(np.log10(axis.get_view_interval())) < 1.5
            axis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if narrow else (1,)))
            axis.set_minor_formatter(ticker.NullFormatter())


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


def epidemic_curve(curve: Curve, start: date, end: date) -> str:
    """Observed against expected, with the cluster's own days marked."""
    days = [curve.first_day + timedelta(offset) for offset in range(len(curve.observed))]
    with drawing() as chart:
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


def record_curves(curve: Curve) -> str:
    """A cluster's official records, day by day: all that were notified, and how they ended."""
    days = [curve.first_day + timedelta(offset) for offset in range(len(curve.notified))]
    with drawing() as chart:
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
