"""Prevalence and the NNE in words, charts and layers."""

import sys
from collections.abc import Iterator

import numpy as np

from atalaia.core.language import _, number, rounded, spanned
from atalaia.core.types import Shapes
from atalaia.report import charts
from atalaia.report.maps.overlays import BLUES, NO_DATA, Overlay, shaded
from atalaia.report.risk.view import View
from atalaia.report.weeks import dated
from atalaia.sim.nne import ATTACK_RATES, BANDS, Estimate, Needed, needed
from atalaia.sim.prevalence import AreaPrevalence, Prevalence

# The colours of the bands from 1,000 up are the paper's.
BAND_COLOURS = dict(
    zip(BANDS, ("#c7e9e3", "#f7f7f7", "#ffe97a", "#fdae61", "#d7301f", "#252525"), strict=True)
)


def settings() -> dict[str, str]:
    names = [_("Households"), _("Social gatherings"), _("Casual contacts"), _("Work and study")]
    return dict(zip(ATTACK_RATES, [*names, _("Healthcare"), _("Travel")], strict=True))


def caution() -> str:
    return _("An NNE counts one day and one generation of transmission.")


def headlines(found: Prevalence) -> Iterator[str]:
    if found.whole:
        yield _(
            "On {day}, prevalence was {share}.",
            day=dated(found.days[-1]),
            share=share(found.whole[-1]),
        )
    if not found.has_nne:
        return
    latest = {one.series[-1] for one in found.areas if one.series}
    own = [needed("", one, "households", found.exclusion).nne for one in latest]
    yield _(
        "In households, the NNE goes from {low} to {high}.",
        low=number(min(own)),
        high=number(max(own)),
    )
    yield caution()


def share(one: Estimate) -> str:
    return _spanned(*(f"{rounded(100 * part)}%" for part in one))


def count(one: Needed) -> str:
    return _spanned(*map(number, (one.nne, one.low, one.high)))


def row(found: Prevalence, area: AreaPrevalence) -> list[Needed]:
    return [needed(area.key, area.series[-1], one, found.exclusion) for one in ATTACK_RATES]


def band_legend() -> list[tuple[str, str]]:
    labels = [_("Under {n}", n=BANDS[1]), *(_("From {n}", n=floor) for floor in BANDS[1:])]
    return list(zip(BAND_COLOURS.values(), labels, strict=True))


def overlays(found: Prevalence, shapes: Shapes, show: bool) -> Iterator[Overlay]:
    values = np.array([1e5 * one.series[-1].value if one.series else np.nan for one in found.areas])
    texts = [
        [one.name, share(one.series[-1]) if one.series else _("No population")]
        for one in found.areas
    ]
    caption = _("Infectious people for each 100,000.")
    when = dated(found.days[-1]) if found.days else _("The day of the table's prevalence")
    yield shaded(_("Prevalence"), shapes, values, BLUES, texts, caption, show, when)
    if not found.has_nne:
        return
    rows = [row(found, one) if one.series else [] for one in found.areas]
    names, warning = settings(), caution()
    yield Overlay(
        _("NNE in households"),
        shapes,
        [BAND_COLOURS[own[0].band] if own else NO_DATA for own in rows],
        [
            [area.name, *(f"{names[one.setting]}: {count(one)}" for one in own), warning]
            for area, own in zip(found.areas, rows, strict=True)
        ],
        band_legend(),
        f"{_('By its lower limit.')} {caution()}",
        period=when,
    )


def curve_chart(found: Prevalence) -> str:
    shares = np.geomspace(1e-4, 1, 41)
    with charts.drawing(4) as chart:
        for at, (setting, name) in enumerate(settings().items()):
            own = [
                needed("", Estimate(p, p, p), setting, found.exclusion).nne for p in shares.tolist()
            ]
            chart.axes.plot(100 * shares, own, label=name, **charts.line_style(at))
        chart.axes.axhline(BANDS[1], color=charts.GREY, lw=0.7)
        chart.axes.set(xscale="log", yscale="log", xlabel=_("Prevalence, %"), ylabel=_("NNE"))
    return charts.as_image(chart.svg)


def time_charts(found: Prevalence) -> Iterator[tuple[str, str]]:
    """Charts of the whole city's prevalence and NNE over time, each with its label."""
    own = [needed("", one, "households", found.exclusion) for one in found.whole]
    counts = np.array([(one.nne, one.low, one.high) for one in own])
    series = [(_("Prevalence, %"), 100 * np.array(found.whole), "linear")]
    if found.has_nne:
        series.append((_("NNE in households"), np.ma.masked_invalid(counts), "log"))
    for label, values, scale in series:
        if not np.isfinite(np.asarray(values)[:, 0]).any():
            continue
        with charts.drawing(2.6) as chart:
            chart.axes.fill_between(found.days, values[:, 1], values[:, 2], color="#d4e4f0")
            chart.axes.plot(found.days, values[:, 0], ".-", color=charts.BLUE)
            chart.axes.set(ylabel=label, yscale=scale)
        yield label, charts.as_image(chart.svg)


def _spanned(value: str, low: str, high: str) -> str:
    return value if low == high else spanned(value, low, high)


VIEW = View(
    result=Prevalence,
    overlays=overlays,
    headlines=headlines,
    template="risk/prevalence.html",
    helpers=sys.modules[__name__],
)
