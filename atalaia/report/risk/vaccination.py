"""Quarantine and vaccination in words, charts and a layer."""

import sys
from collections.abc import Iterator
from statistics import median_low

import numpy as np

from atalaia.core.language import _, percent, rounded, shown
from atalaia.core.types import Shapes
from atalaia.report import charts
from atalaia.report.maps.overlays import BLUES, Overlay, shaded
from atalaia.report.risk.view import View
from atalaia.sim.vaccination.model import PRIORITIES
from atalaia.sim.vaccination.simulate import HerdCell, Strategy, Vaccination


def at_middle_values(found: Vaccination, *names: str) -> list[Strategy]:
    """The strategies without masks in which each of the named fields has its middle value."""
    middles = {name: median_low({getattr(one, name) for one in found.strategies}) for name in names}
    wanted = middles | {"masks": False}
    return [one for one in found.strategies if wanted.items() <= vars(one).items()]


def compared(found: Vaccination) -> dict[float, list[Strategy]]:
    """The strategies for each R0, with the one that averts most deaths first."""
    chosen = sorted(
        at_middle_values(found, "quarantine_days", "coverage"), key=lambda one: -one.deaths_averted
    )
    return {
        r0: [one for one in chosen if one.r0 == r0] for r0 in sorted({one.r0 for one in chosen})
    }


def priority_name(priority: str) -> str:
    return {
        "under 20": _("under 20"),
        "20 to 49": _("20 to 49"),
        "20 and over": _("20 and over"),
        "60 and over": _("60 and over"),
        "all ages": _("all ages"),
    }[priority]


def strategy_name(one: Strategy) -> str:
    who = priority_name(one.priority)
    if one.first == "workers":
        return _("Workers, then {who}", who=who)
    return _("The public: {who}", who=who)


def headlines(found: Vaccination) -> Iterator[str]:
    tables = compared(found)
    chosen = next(iter(tables.values()))[0]
    yield _(
        "With doses for {share} of people, {n} days of quarantine for travellers, and no masks:",
        share=percent(chosen.coverage),
        n=chosen.quarantine_days,
    )
    for r0, (best, *others) in tables.items():
        count = rounded(round(best.deaths_averted))
        if best.deaths_averted - others[-1].deaths_averted < 0.5:
            yield _(
                "At R0 {r0}, every strategy averts about {count} deaths.",
                r0=rounded(r0),
                count=count,
            )
        else:
            yield _(
                "At R0 {r0}, the most deaths are averted by “{name}”: about {count}.",
                r0=rounded(r0),
                name=strategy_name(best),
                count=count,
            )
    yield _herd_sentence(found, _herd_cell(found))


def overlays(found: Vaccination, shapes: Shapes, show: bool) -> Iterator[Overlay]:
    cell = _herd_cell(found)
    share = np.nan if cell.coverage is None else cell.coverage
    doses = np.array([people for _name, people in found.places]) * share
    texts = [[shown(name)] for name in found.names]
    for lines, count in zip(texts, doses.round().tolist(), strict=True):
        if not np.isnan(count):
            lines.append(_("About {count} people to vaccinate.", count=rounded(count)))
    name, when = _("People to vaccinate"), _("At the start of the simulation")
    yield shaded(name, shapes, doses, BLUES, texts, _herd_sentence(found, cell), show, when)


def averted_chart(found: Vaccination, r0: float, what: str, label: str) -> str:
    chosen = sorted(at_middle_values(found, "quarantine_days"), key=lambda one: one.coverage)
    with charts.drawing(3.7, columns=2) as chart:
        for at, priority in enumerate(PRIORITIES):
            for first, line in (("public", "-"), ("workers", ":")):
                own = [
                    one
                    for one in chosen
                    if (one.r0, one.first, one.priority) == (r0, first, priority)
                ]
                chart.axes.plot(
                    [100 * one.coverage for one in own],
                    [getattr(one, what) for one in own],
                    line,
                    color=charts.line_style(at)["color"],
                    marker="os^Dv"[at],
                    label=priority_name(priority) if first == "public" else None,
                )
        chart.axes.plot([], ":", color="black", label=_("Workers first"))
        chart.axes.set(xlabel=_("Doses, % of people"), ylabel=label, ylim=(0, None))
    return charts.as_image(chart.svg)


def herd_chart(found: Vaccination, method: str, masks: bool) -> str:
    cells = {
        (one.efficacy, one.quarantine_days): one.coverage
        for one in found.herd
        if (one.method, one.masks) == (method, masks)
    }
    efficacies, days = sorted({key[0] for key in cells}), sorted({key[1] for key in cells})
    grid = np.array([[cells[one, length] for length in days] for one in efficacies], np.float64)
    with charts.drawing(1.1 + 0.33 * len(efficacies)) as chart:
        chart.axes.set_facecolor("#e3e3e3")
        chart.axes.pcolormesh(np.ma.masked_invalid(grid), cmap="Blues", vmin=0, vmax=1, ec="white")
        for (row, column), value in np.ndenumerate(grid):
            text = _("none suffices") if np.isnan(value) else percent(value)
            if value > 1 - found.refusal:
                text += "*"
            colour = "white" if value > 0.6 else "black"
            chart.axes.text(
                column + 0.5, row + 0.5, text, ha="center", va="center", color=colour, size=9
            )
        chart.axes.set_xticks(np.arange(len(days)) + 0.5, days)
        chart.axes.set_yticks(np.arange(len(efficacies)) + 0.5, list(map(percent, efficacies)))
        chart.axes.set(xlabel=_("Days of quarantine"), ylabel=_("Efficacy"))
    return charts.as_image(chart.svg)


def _herd_cell(found: Vaccination) -> HerdCell:
    usual = [one for one in found.herd if one.method == "next generation" and not one.masks]
    return min(usual, key=lambda one: abs(one.efficacy - found.efficacy))


def _herd_sentence(found: Vaccination, cell: HerdCell) -> str:
    r0 = rounded(found.herd_r0)
    efficacy = percent(cell.efficacy)
    if cell.coverage is None:
        return _(
            "At R0 {r0} and an efficacy of {efficacy}, no coverage gives herd immunity.",
            r0=r0,
            efficacy=efficacy,
        )
    return _(
        "At R0 {r0} and an efficacy of {efficacy}, herd immunity needs {share} coverage.",
        r0=r0,
        efficacy=efficacy,
        share=percent(cell.coverage),
    )


VIEW = View(
    result=Vaccination,
    overlays=overlays,
    headlines=headlines,
    template="risk/vaccination.html",
    helpers=sys.modules[__name__],
    map_last=True,
)
