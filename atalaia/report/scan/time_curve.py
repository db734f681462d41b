"""The curve of a temporal cluster, which has no place to draw on a map."""

import numpy as np

from atalaia.core.language import _
from atalaia.report import charts
from atalaia.scan.clusters import Cluster
from atalaia.scan.result import ScanResult


def region_curve(result: ScanResult, cluster: Cluster) -> str:
    """The whole region's cases a day against those expected, as the `src` of an image.

    Intervals can differ in length, so each shows the mean of its days.
    """
    locations = result.basis.locations
    assert locations.timeline is not None
    assert locations.timeline.edges is not None
    edges, (first, stop) = locations.timeline.edges, cluster.window.span
    lengths = np.diff([edge.toordinal() for edge in edges])
    observed, expected = (
        np.array(locations.timeline.curve(np.arange(len(locations.of_row)))) / lengths
    )
    with charts.drawing(width=4.6) as chart:
        chart.axes.xaxis_date()
        days = np.asarray(chart.axes.convert_xunits(edges))
        chart.axes.stairs(observed, days, fill=True, color="#9db8cc", label=_("Cases"))
        inside = observed[first:stop], days[first : stop + 1]
        colour = charts.PURPLE if cluster.rate == "low" else charts.VERMILION
        chart.axes.stairs(*inside, fill=True, color=colour, label=_("In the cluster"))
        chart.axes.axvspan(days[first], days[stop], color=colour, alpha=0.1, lw=0)
        chart.axes.stairs(expected, days, baseline=None, color="#1c2630", label=_("Expected"))
        chart.axes.set_ylabel(_("Cases a day"))
    return charts.as_image(chart.svg)
