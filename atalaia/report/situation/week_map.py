"""The areas' incidence, week by week, on one scale. static/situation.js moves between the weeks."""

from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from atalaia.core.language import _, rounded
from atalaia.core.types import Floats, JsonObject, Shapes
from atalaia.monitor.weekly.model import WeeklyPicture
from atalaia.report.maps.paper_map import AreaPaths, area_paths
from atalaia.report.situation import figures
from atalaia.report.situation.names import total_names, week_with_days

_MOST_WEEKS, _FEWEST_WEEKS, _MOST_CELLS = 53, 8, 130_000
_EDGE_QUANTILES = (0.3, 0.6, 0.85, 0.96)
_DARKEST = len(_EDGE_QUANTILES) + 1


@dataclass(frozen=True)
class WeekMap:
    """`shades` are the areas' CSS classes in the week `start`, which is an index of `captions`.

    `data` is what the script needs for the other weeks.
    """

    title: str
    drawn: AreaPaths
    shades: list[str]
    legend: list[tuple[str, str]]
    captions: list[str]
    start: int
    data: JsonObject


def week_map(picture: WeeklyPicture, shapes: Shapes | None) -> WeekMap | None:
    """It shows cases where most areas have no population. Thousands of areas get fewer weeks."""
    areas = picture.areas
    if shapes is None or not areas:
        return None
    count = min(_MOST_WEEKS, max(_FEWEST_WEEKS, _MOST_CELLS // len(areas)))
    latest = figures.latest_index(picture)
    shown = figures.last_indices(picture, max(count, len(picture.weeks) - latest))
    cases = [[round(figures.week_figures(picture, one, at).cases) for one in areas] for at in shown]
    residents = [one.population or None for one in areas]
    is_rate = 2 * residents.count(None) <= len(areas)
    missing = [picture.weeks[at] in picture.missing for at in shown]
    values = np.array(cases, float)
    if is_rate:
        values = figures.RESIDENTS * values / np.array(residents, float)
    values[missing] = np.nan
    edges = scale_edges(values)
    # The darkest shade is always that of the highest class.
    classes = [f"s{n}" for n in np.linspace(_DARKEST, 1, len(edges) + 1)[::-1].round().astype(int)]
    classes = classes if edges else ["s3"]

    def shade(value: float) -> str:
        if np.isnan(value):
            return "sx"
        return classes[bisect_right(edges, value)] if value > 0 else "s0"

    legend = [("s0", _("No cases")), *zip(classes, _class_names(edges), strict=True)]
    if np.isnan(values).any():
        legend.append(("sx", _("No population or no records")))
    counted, start = total_names()[picture.counted], shown.index(latest)
    captions = [_caption(picture, at) for at in shown]
    title = _("{counted} per 100,000 residents", counted=counted) if is_rate else counted
    data: JsonObject = {
        "cases": cases,
        "residents": residents if is_rate else None,
        "captions": captions,
    }
    data |= {"edges": edges, "classes": classes, "names": picture.names}
    data |= {"keys": [one.key for one in areas], "missing": missing}
    drawn = area_paths(shapes, picture.names)
    return WeekMap(title, drawn, list(map(shade, values[start])), legend, captions, start, data)


def scale_edges(values: Floats) -> list[float]:
    """Round numbers that part the values above zero, with narrower classes at the top.

    >>> scale_edges(np.arange(1000.0))
    [300.0, 600.0, 800.0, 1000.0]
    """
    positive = values[values > 0]
    if not len(positive):
        return []
    edges = {float(f"{one:.1g}") for one in np.quantile(positive, _EDGE_QUANTILES)}
    return sorted(one for one in edges if one > positive.min())


def _class_names(edges: list[float]) -> list[str]:
    if not edges:
        return [_("Some cases")]
    texts = [rounded(one) for one in edges]
    between = (_("{low} to under {high}", low=low, high=high) for low, high in pairwise(texts))
    return [_("Under {n}", n=texts[0]), *between, _("{n} or more", n=texts[-1])]


def _caption(picture: WeeklyPicture, at: int) -> str:
    week = figures.week_figures(picture, picture.areas[0], at)
    if week.is_missing:
        state = _("The records do not cover this week.")
    elif week.band:
        state = _("Incomplete: the map shows an estimate, corrected for late reports.")
    elif week.is_incomplete:
        state = _("Incomplete and not corrected: more cases will come.")
    else:
        state = _("The map shows the cases as reported.")
    return f"{week_with_days(picture, picture.weeks[at])}. {state}"
