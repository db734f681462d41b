"""The curve of a temporal scan, whose clusters have no place to draw on a map."""

import numpy as np

from atalaia.core.language import _
from atalaia.report import charts
from atalaia.scan.result import ScanResult

_MOST_NAMED = 4


def region_curve(result: ScanResult) -> str:
    """The whole region's cases a day against those expected, as the `src` of an image.

    Intervals can differ in length, so each shows the mean of its days.
    """
    locations = result.basis.locations
    assert locations.timeline is not None
    assert locations.timeline.edges is not None
    edges = locations.timeline.edges
    lengths = np.diff([edge.toordinal() for edge in edges])
    observed, expected = (
        np.array(locations.timeline.curve(np.arange(len(locations.of_row)))) / lengths
    )
    with charts.drawing(width=4.6) as chart:
        chart.axes.xaxis_date()
        days = np.asarray(chart.axes.convert_xunits(edges))
        chart.axes.stairs(observed, days, fill=True, color="#9db8cc", label=_("Cases"))
        for cluster in (one for one in result.clusters if one.significant):
            first, stop = cluster.window.span
            colour = charts.PURPLE if cluster.rate == "low" else charts.VERMILION
            label = (
                _("Cluster {rank:d}", rank=cluster.rank) if cluster.rank <= _MOST_NAMED else None
            )
            inside = observed[first:stop], days[first : stop + 1]
            chart.axes.stairs(*inside, fill=True, color=colour, label=label)
            chart.axes.axvspan(days[first], days[stop], color=colour, alpha=0.1, lw=0)
        chart.axes.stairs(expected, days, baseline=None, color="#1c2630", label=_("Expected"))
        chart.axes.set_ylabel(_("Cases a day"))
    return charts.as_image(chart.svg)
