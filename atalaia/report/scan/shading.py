"""The colours under the zones: which figure they show, and the class of each shape."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.report.scan.backdrop import Backdrop
from atalaia.report.scan.value_text import amount, percentage
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult

COLOURS = ("#eff3ff", "#c6dbef", "#6baed6", "#2171b5")  # ColorBrewer's blues
_RATIO_LIMITS = (0.8, 1.2, 2.0)
_RATIO_CLASSES = (
    Message("map.rate_low", "under 0.8 times"),
    Message("map.rate_usual", "0.8 to 1.2 times"),
    Message("map.rate_raised", "1.2 to 2 times"),
    Message("map.rate_high", "twice or more"),
)
_MEAN_LIMITS = np.array([-0.5, 0, 0.5])  # standard deviations from the overall mean


@dataclass(frozen=True, eq=False)
class Shading:
    """`classes` number the `COLOURS` of the shapes that are `shown`. `tips` are for every shape."""

    layer: str
    title: str
    legend: tuple[str, ...]
    shown: Ints
    classes: Ints
    tips: list[str]


def shading_of(result: ScanResult, backdrop: Backdrop) -> Shading:
    """In the reader's language."""
    if backdrop.means is not None:
        by_value = _by_mean if backdrop.category is None else _by_share
        return by_value(result, backdrop, backdrop.means)
    layer, title = _("Case rate"), _("Cases, against those expected")
    counts = zip(backdrop.cases, backdrop.people, backdrop.expected, strict=True)
    if backdrop.labels is None:
        counts = zip((), (), (), strict=True)
    if MODELS[result.model].has_values:
        layer, title = _("Rate of events"), _("Events, against those expected")
        tips = [
            _("{n} {n|event|events}, where {expected:,.1f} were expected", n=n, expected=due)
            for n, _people, due in counts
        ]
    elif result.basis.locations.timeline:
        tips = [
            _("{n} {n|case|cases}, where {expected:,.1f} were expected", n=n, expected=due)
            for n, _people, due in counts
        ]
    else:
        title = _("Case rate, against the overall rate")
        tips = [_("{n} {n|case|cases} among {people}", n=n, people=of) for n, of, _due in counts]
    shown = np.flatnonzero(backdrop.expected > 0)
    classes = np.digitize(backdrop.cases[shown] / backdrop.expected[shown], _RATIO_LIMITS)
    return Shading(layer, title, _RATIO_CLASSES, shown, classes, tips)


def _by_share(result: ScanResult, backdrop: Backdrop, shares: Floats) -> Shading:
    rows, category = result.basis.locations.rows, backdrop.category
    is_in = rows.values == rows.categories.index(category)
    overall = float(np.average(is_in, weights=rows.population))
    title = _(
        "Share of {category}, against the overall {share}",
        category=category,
        share=percentage(overall),
    )
    tips = [
        _("{share} of {n} {n|person|people}", share=percentage(share), n=people)
        for share, people in zip(shares, backdrop.people, strict=True)
    ]
    shown = np.flatnonzero(backdrop.people > 0)
    classes = np.digitize(shares[shown] / overall, _RATIO_LIMITS)
    return Shading(_("Share of the category"), title, _RATIO_CLASSES, shown, classes, tips)


def _by_mean(result: ScanResult, backdrop: Backdrop, means: Floats) -> Shading:
    rows = result.basis.locations.rows
    assert rows.values is not None
    overall = float(np.average(rows.values, weights=rows.population))
    spread = float(np.average((rows.values - overall) ** 2, weights=rows.population)) ** 0.5
    limits = overall + spread * _MEAN_LIMITS
    low, middle, high = (amount(one, spread) for one in limits)
    legend = (
        _("under {value}", value=low),
        *(_("from {low} to {high}", low=a, high=b) for a, b in ((low, middle), (middle, high))),
        _("{value} or more", value=high),
    )
    tips = [
        _("a mean of {mean} in {n} {n|person|people}", mean=amount(mean, spread), n=people)
        for mean, people in zip(means, backdrop.people, strict=True)
    ]
    shown = np.flatnonzero(backdrop.people > 0)
    title = _("Mean value, which is {mean} overall", mean=middle)
    return Shading(_("Mean value"), title, legend, shown, np.digitize(means[shown], limits), tips)
