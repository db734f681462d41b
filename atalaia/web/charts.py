"""Charts, as SVG. They go into pages as images, where nothing in them can run."""

import base64
import io
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any

from atalaia.plan.tracking import Curve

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
    "date.converter": "concise",
}
_LOCK = threading.Lock()  # Matplotlib's settings are global


class Chart:
    """`axes` are to draw on within `drawing`, and `svg` is there after it."""

    axes: Any
    svg: str


@contextmanager
def drawing(height: float = 3.2) -> Iterator[Chart]:
    import matplotlib
    from matplotlib.figure import Figure

    with _LOCK, matplotlib.rc_context(_STYLE):
        chart, figure = Chart(), Figure((8, height), layout="constrained")
        chart.axes = figure.subplots()
        yield chart
        if chart.axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper left", ncols=3)
        figure.savefig(text := io.StringIO(), format="svg", metadata={"Date": None})
        chart.svg = text.getvalue()


def as_image(svg: str) -> str:
    """For the `src` of an image."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"


def epidemic_curve(curve: Curve, start: date, end: date) -> str:
    """Observed against expected, with the cluster's own days marked."""
    days = [curve.first_day + timedelta(offset) for offset in range(len(curve.observed))]
    with drawing() as chart:
        for within, colour, label in (
            (False, "#9db8cc", "Cases"),
            (True, VERMILION, "In the cluster"),
        ):
            if own := [at for at, day in enumerate(days) if (start <= day <= end) == within]:
                heights = [curve.observed[at] for at in own]
                chart.axes.bar([days[at] for at in own], heights, color=colour, label=label)
        chart.axes.step(days, curve.expected, where="mid", color="#1c2630", label="Expected")
        chart.axes.yaxis.get_major_locator().set_params(integer=True)
        chart.axes.set_ylabel("Cases a day")
    return chart.svg


def alarm_chart(first: date, last: date, marks: Sequence[tuple[date, int, bool]]) -> str:
    """A row for each cluster, from its (night, cluster, whether there was an alarm)."""
    numbers = sorted({number for _, number, _ in marks})
    with drawing(min(1.4 + 0.2 * len(numbers), 12)) as chart:
        for alarms, colour, shape, label in (
            (False, BLUE, "|", "Signal"),
            (True, VERMILION, "o", "Alarm"),
        ):
            if own := [(day, numbers.index(n)) for day, n, alarm in marks if alarm or not alarms]:
                chart.axes.scatter(*zip(*own, strict=True), color=colour, marker=shape, label=label)
        step = len(numbers) // 55 + 1
        chart.axes.set_yticks(range(0, len(numbers), step), numbers[::step])
        chart.axes.set(xlim=(first - timedelta(1), last + timedelta(1)), ylim=(len(numbers), -1))
        chart.axes.set_ylabel("Cluster")
    return chart.svg
