"""Metapopulation risk in words, charts and layers."""

import sys
from collections.abc import Iterator
from datetime import timedelta

import numpy as np
from numpy.typing import NDArray

from atalaia.core.language import _, percent, rounded, shown
from atalaia.core.types import Shapes
from atalaia.report import charts
from atalaia.report.maps.overlays import ORANGES, PURPLES, Overlay, shaded
from atalaia.report.risk.view import View
from atalaia.report.weeks import period
from atalaia.sim.metapopulation.results import (
    SOON_WEEKS,
    Bands,
    Danger,
    PatchRisk,
    PatchStart,
    Risk,
    ScenarioOutcome,
    Swept,
)
from atalaia.sim.metapopulation.study import NO_MEASURES

_MANY_INFECTED = 0.1
_COLOURS = dict(zip(("negligible", "considerable", "high", "critical"), ORANGES, strict=True))


def category(key: str) -> str:
    return {
        "critical": _("Critical"),
        "high": _("High"),
        "considerable": _("Considerable"),
        "negligible": _("Negligible"),
    }[key]


def name(one: ScenarioOutcome) -> str:
    """A name that a user gave is not translated."""
    return shown(NO_MEASURES) if one.name == NO_MEASURES else one.name


def verdict(one: Danger) -> str:
    text = _(
        "{kind}: a {share} chance of explosion.",
        kind=category(one.category),
        share=percent(one.risk, 1),
    )
    if one.median_week is None:
        return text
    return f"{text} {_('Half of the runs explode by week {n}.', n=one.median_week)}"


def headlines(risk: Risk) -> Iterator[str]:
    yield _(
        "Explosion means that over {share} of people are infected at once.",
        share=f"{rounded(100 * risk.threshold)}%",
    )
    for one in risk.scenarios:
        toll = _(
            "About {count} infections in {n} weeks.",
            count=rounded(infections(risk, one)),
            n=risk.weeks,
        )
        if risk.trend == "relaxing":
            low, middle, high = map(rounded, one.infections[::2])
            toll = _(
                "About {count} infections in {n} weeks, and {low} to {high} in 90% of runs.",
                count=middle,
                n=risk.weeks,
                low=low,
                high=high,
            )
        text = f"{name(one)}. {verdict(one)}"
        yield text if risk.dynamics == "paper" else f"{text} {toll}"
    many = _MANY_INFECTED * sum(one.population for one in risk.patches)
    if any(one.category == "negligible" and infections(risk, one) > many for one in risk.scenarios):
        yield _("Only an explosion is unlikely: the epidemic is still large.")
    elif risk.day and any(one.category == "negligible" for one in risk.scenarios):
        yield _("This rates only an explosion. There can be an epidemic without one.")
    if risk.sweep:
        yield _sweep_sentence(risk.sweep)
    if risk.day:
        yield _("These are scenarios. For the next four weeks, use the forecast and its record.")


def infections(risk: Risk, one: ScenarioOutcome) -> int:
    """The runs' mean. Where growth relaxes, a few runs swamp the mean, so it is their median."""
    return one.infections[2] if risk.trend == "relaxing" else round(sum(one.means["new"]))


def _period(risk: Risk, weeks: int) -> str:
    if risk.day is None:
        return _("Weeks 1 to {n} of the simulation", n=weeks)
    return period(risk.day + timedelta(1), risk.day + timedelta(weeks=weeks))


def _week_axis(risk: Risk, weeks: int) -> tuple[NDArray[np.generic], str]:
    """Where the start is known, each week is placed at its first day."""
    if risk.day is None:
        return np.arange(weeks), _("Week")
    return np.datetime64(risk.day) + 7 * np.arange(weeks) - 6, ""


def _sweep_sentence(sweep: Swept) -> str:
    who = _("the young") if sweep.age == "young" else _("the elderly")
    weeks = len(sweep.tried) - 1
    kind = category(sweep.category).lower()
    if sweep.shortest is None:
        return _(
            "In {name}, isolating {who} for up to {n} weeks does not bring the risk to {kind}.",
            name=sweep.scenario,
            who=who,
            n=weeks,
            kind=kind,
        )
    text = _(
        "In {name}, {who} must isolate for {n} weeks to bring the risk to {kind}.",
        name=sweep.scenario,
        who=who,
        n=weeks,
        kind=kind,
    )
    caution = _("That may only put the explosion off beyond the last week.")
    return f"{text} {caution}" if sweep.shortest else text


def overlays(risk: Risk, shapes: Shapes, show: bool) -> Iterator[Overlay]:
    for number, one in enumerate(risk.scenarios):
        pairs = list(zip(risk.patches, one.patches, strict=True))
        rates = np.array([1e5 * found.soon / patch.population for patch, found in pairs])
        weeks = min(SOON_WEEKS, risk.weeks)
        texts = [
            [
                patch.name,
                verdict(found),
                _(
                    "About {count} infections in {n} weeks.",
                    count=rounded(round(found.soon)),
                    n=weeks,
                ),
            ]
            for patch, found in pairs
        ]
        if not number:
            caption = _("For each 100,000 people, in the next {n} weeks.", n=weeks)
            title, soon = _("Simulated infections"), _period(risk, weeks)
            yield shaded(title, shapes, rates, PURPLES, texts, caption, show, soon)
        title = _("Simulated risk")
        yield Overlay(
            f"{title}: {name(one)}" if len(risk.scenarios) > 1 else title,
            shapes,
            [_COLOURS[found.category] for found in one.patches],
            texts,
            [(colour, category(key)) for key, colour in _COLOURS.items()],
            _("The chance and speed of explosion."),
            period=_period(risk, risk.weeks),
        )


def ranked(risk: Risk, one: ScenarioOutcome) -> list[tuple[PatchStart, PatchRisk]]:
    return sorted(zip(risk.patches, one.patches, strict=True), key=lambda pair: pair[1].rank)


def explosion_chart(risk: Risk) -> str:
    with charts.drawing(3.2 + 0.2 * len(risk.scenarios), columns=2) as chart:
        for at, one in enumerate(risk.scenarios):
            chances = 100 * np.array(one.exploded)
            weeks, unit = _week_axis(risk, len(chances))
            chart.axes.plot(weeks, chances, label=charts.label(name(one)), **charts.line_style(at))
        chart.axes.set(xlabel=unit, ylabel=_("Chance of explosion, %"), ylim=(-2, 102))
    return charts.as_image(chart.svg)


def band_chart(risk: Risk, bands: Bands, label: str) -> str:
    low, lower, middle, upper, high = np.array(bands).T
    weeks, unit = _week_axis(risk, len(middle))
    with charts.drawing(2.6) as chart:
        chart.axes.fill_between(weeks, low, high, color="#d4e4f0", label=_("90% of runs"))
        chart.axes.fill_between(weeks, lower, upper, color="#9dc0dc", label=_("Half of them"))
        chart.axes.plot(weeks, middle, color=charts.BLUE, label=_("Median"))
        chart.axes.set(xlabel=unit, ylabel=label, ylim=(0, max(1.05 * high.max(), 1)))
    return charts.as_image(chart.svg)


VIEW = View(
    result=Risk,
    overlays=overlays,
    headlines=headlines,
    template="risk/metapopulation.html",
    helpers=sys.modules[__name__],
)
