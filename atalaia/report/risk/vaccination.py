"""Quarantine and vaccination in words, charts and a layer."""

from collections.abc import Iterator
from statistics import median_low
from typing import Any

import numpy as np

from atalaia.core.language import _, percent, rounded
from atalaia.report import charts
from atalaia.report.maps.overlays import BLUES, Overlay, shaded
from atalaia.sim.vaccination.model import PRIORITIES
from atalaia.sim.vaccination.simulate import HerdCell, Strategy, Vaccination


def middling(found: Vaccination, *names: str) -> list[Strategy]:
    """The strategies without masks, at the middle value of each of these."""
    middles = {name: median_low({getattr(one, name) for one in found.strategies}) for name in names}
    wanted = middles | {"masks": False}
    return [one for one in found.strategies if wanted.items() <= vars(one).items()]


def compared(found: Vaccination) -> dict[float, list[Strategy]]:
    """For each R0, from the most deaths averted."""
    shown = sorted(
        middling(found, "quarantine_days", "coverage"), key=lambda one: -one.deaths_averted
    )
    return {r0: [one for one in shown if one.r0 == r0] for r0 in sorted({one.r0 for one in shown})}


def strategy_name(one: Strategy) -> str:
    text = "Workers, then {who}" if one.first == "workers" else "The public: {who}"
    return _(text, who=_(one.priority))


def headlines(found: Vaccination) -> Iterator[str]:
    tables = compared(found)
    shown = next(iter(tables.values()))[0]
    yield _(
        "With doses for {share} of people, {n} days of quarantine for travellers, and no masks:",
        share=percent(shown.coverage),
        n=shown.quarantine_days,
    )
    for r0, (best, *others) in tables.items():
        yield _(
            "At R0 {r0}, every strategy averts about {count} deaths."
            if best.deaths_averted - others[-1].deaths_averted < 0.5
            else "At R0 {r0}, the most deaths are averted by “{name}”: about {count}.",
            r0=rounded(r0),
            name=strategy_name(best),
            count=rounded(round(best.deaths_averted)),
        )
    yield _herd_sentence(found, _herd_cell(found))


def layers(found: Vaccination, shapes: Any, show: bool) -> Iterator[Overlay]:
    cell = _herd_cell(found)
    share = np.nan if cell.coverage is None else cell.coverage
    doses = np.array([people for _name, people in found.places]) * share
    texts = [
        [name, *[_("About {count} people to vaccinate.", count=rounded(n))] * (n >= 0)]
        for (name, _people), n in zip(
            found.places, np.nan_to_num(doses.round(), nan=-1).tolist(), strict=True
        )
    ]
    name = _("People to vaccinate")
    yield shaded(name, shapes, doses, BLUES, texts, _herd_sentence(found, cell), show)


def averted_chart(found: Vaccination, r0: float, what: str, label: str) -> str:
    shown = sorted(middling(found, "quarantine_days"), key=lambda one: one.coverage)
    with charts.drawing(3.7, columns=2) as chart:
        for at, priority in enumerate(PRIORITIES):
            for first, line in (("public", "-"), ("workers", ":")):
                own = [
                    one
                    for one in shown
                    if (one.r0, one.first, one.priority) == (r0, first, priority)
                ]
                chart.axes.plot(
                    [100 * one.coverage for one in own],
                    [getattr(one, what) for one in own],
                    line,
                    color=charts.line_style(at)["color"],
                    marker="os^Dv"[at],
                    label=_(priority) if first == "public" else None,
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
            text = (
                _("none suffices")
                if np.isnan(value)
                else percent(value) + "*" * bool(value > 1 - found.refusal)
            )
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
    return _(
        "At R0 {r0} and an efficacy of {efficacy}, no coverage gives herd immunity."
        if cell.coverage is None
        else "At R0 {r0} and an efficacy of {efficacy}, herd immunity needs {share} coverage.",
        r0=rounded(found.herd_r0),
        efficacy=percent(cell.efficacy),
        share=percent(cell.coverage or 0),
    )
