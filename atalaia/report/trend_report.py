"""Trends as charts, sentences and a layer of blind spots."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from atalaia.core.language import _, number, shown
from atalaia.monitor.correlation import FEWEST_DAYS, Regression
from atalaia.monitor.trends import AreaShare, Series, Trends
from atalaia.report import charts, wording
from atalaia.report.maps.overlays import NO_DATA, PURPLES, Overlay, draw_overlays, render_with_map
from atalaia.report.scan.map_drawing import Geometries
from atalaia.report.weeks import dated, period


def names() -> dict[str, str]:
    return {
        "official": _("Official cases"),
        "ill": _("Citizens with symptoms"),
        "reporting": _("Citizens reporting"),
    }


def render_trends(trends: Trends, shapes: Geometries) -> str:
    areas = trends.participation.areas
    layers = blind_spot_layer(areas, shapes, True, period(trends.start, trends.end))
    drawn = draw_overlays(layers, shapes, [one.name for one in areas]) if layers else None
    return render_with_map("trends.html", drawn, **trend_parts(trends))


def trend_parts(trends: Trends) -> dict[str, Any]:
    """What templates/trend_parts.html shows."""
    anyone = trends.participation.active_users
    return {
        "trends": trends,
        "sources_chart": _series_chart(trends, ("official", "ill")),
        "reporting_chart": _series_chart(trends, ("reporting",)) if anyone else None,
        "lag_chart": _lag_chart(trends) if trends.lags and _comparable(trends) else None,
        "fits": named_fits(trends),
        "curves": curve_sentences(trends),
        "verdict": lead_sentence(trends),
        "participation": participation_sentences(trends),
    }


def named_fits(trends: Trends) -> list[tuple[str, Regression]]:
    """A straight line through a wave would mislead, so a series that bends has none here."""
    fits = [
        (_("{name}, by day", name=name), series.line)
        for name, series in _named_series(trends)
        if not series.bends
    ]
    fits.append((_("Official cases, by citizens with symptoms"), trends.official_on_ill))
    return [(name, fit) for name, fit in fits if fit]


def curve_sentences(trends: Trends) -> list[str]:
    """Where each curve that bends is highest, and which days were left out."""
    sentences = []
    for name, series in _named_series(trends):
        if series.bends:
            highest = max(series.loess)
            sentences.append(
                _(
                    "{name}: no straight line describes these days. The curve is highest on "
                    "{day}, at {n:,.1f} a day.",
                    name=name,
                    day=dated(trends.start + timedelta(series.loess.index(highest))),
                    n=highest,
                )
            )
    if trends.incomplete:
        left_out = _("They are left out of the curves, the lines and the correlations.")
        sentences.append(f"{shown(wording.incomplete_days(trends.incomplete))} {left_out}")
    return sentences


def _named_series(trends: Trends) -> list[tuple[str, Series]]:
    return [(name, getattr(trends, key)) for key, name in names().items()]


def lead_sentence(trends: Trends) -> str:
    if not _comparable(trends):
        return _("The sources cannot be compared, as one has no cases in these days.")
    if not trends.lags:
        return _("The sources cannot be compared, as under {n} days are complete.", n=FEWEST_DAYS)
    if trends.lead is None:
        return _("Neither source clearly leads the other.")
    days = _("{n} {n|day|days}", n=abs(trends.lead.days))
    r = number(trends.lead.detrended_r, 2)
    if trends.lead.days == 0:
        return _("The two sources move together, on the same day (r = {r}).", r=r)
    if trends.lead.days > 0:
        return _("Citizens' reports lead official cases by about {days} (r = {r}).", days=days, r=r)
    return _("Citizens' reports follow official cases by about {days} (r = {r}).", days=days, r=r)


def participation_sentences(trends: Trends) -> list[str]:
    who = trends.participation
    sent = _(
        "{users} sent {reports}, or {n} each a week.",
        users=_("{n} active {n|user|users}", n=who.active_users),
        reports=_("{n} {n|report|reports}", n=who.reports),
        n=number(who.reports_a_user_a_week, 1),
    )
    if not any(area.population for area in who.areas):
        return [sent, _("Blind spots need areas with populations.")]
    if not any(area.participants for area in who.areas):
        return [sent, _("Blind spots need reports, and no area has any.")]
    if blind := [area.name for area in who.areas if area.blind]:
        return [sent, _("Blind spots: {areas}.", areas=wording.listed(blind))]
    return [sent, _("There are no blind spots.")]


def blind_spot_layer(
    areas: Sequence[AreaShare], shapes: Geometries, show: bool = False, when: str = ""
) -> list[Overlay]:
    """There is a layer only if the areas have populations and somebody reports."""
    if not (any(area.population for area in areas) and any(area.participants for area in areas)):
        return []
    colours = [
        PURPLES[3] if one.blind else PURPLES[0] if one.population else NO_DATA for one in areas
    ]
    texts = [_area_lines(one) for one in areas]
    legend = [(PURPLES[3], _("Few report")), (PURPLES[0], _("Enough report"))]
    if NO_DATA in colours:
        legend.append((NO_DATA, _("No population")))
    caption = _("Under half the city's participants a head.")
    return [Overlay(_("Blind spots"), shapes, colours, texts, legend, caption, show, period=when)]


def _area_lines(area: AreaShare) -> list[str]:
    lines = [area.name, _("Participants: {n}.", n=area.participants)]
    if area.population:
        lines.append(_("Residents: {n}.", n=area.population))
    return lines


def _comparable(trends: Trends) -> bool:
    return any(trends.ill.counts) and any(trends.official.counts)


def _series_chart(trends: Trends, keys: tuple[str, ...]) -> str:
    days = [trends.start + timedelta(at) for at in range(len(trends.official.counts))]
    marks = {
        "official": (charts.VERMILION, "o", "-"),
        "ill": (charts.BLUE, "^", "--"),
        "reporting": (charts.GREY, "s", "-"),
    }
    with charts.drawing(columns=2) as chart:
        for key in keys:
            series = getattr(trends, key)
            colour, marker, line = marks[key]
            complete, dots = series.complete_days, {"color": colour, "ms": 3.5, "alpha": 0.55}
            chart.axes.plot(days[:complete], series.counts[:complete], marker, **dots)
            chart.axes.plot(days[complete:], series.counts[complete:], marker, mfc="none", **dots)
            fitted = series.loess[: complete if series.window_days else 0]
            look = {"color": colour, "lw": 2.2, "zorder": 3, "label": names()[key]}
            chart.axes.plot(days[: len(fitted)], fitted, line, **look)
        if incomplete := max(getattr(trends, key).incomplete_days for key in keys):
            chart.mark_incomplete(days[-incomplete], days[-1])
        chart.axes.set(ylabel=_("People a day"), ylim=(0, None))
    return charts.as_image(chart.svg)


def _lag_chart(trends: Trends) -> str:
    days = [lag.days for lag in trends.lags]
    with charts.drawing(2.8) as chart:
        chart.axes.bar(
            days,
            [lag.detrended_r for lag in trends.lags],
            color=charts.BLUE,
            label=_("Less their straight lines"),
        )
        chart.axes.plot(
            days, [lag.r for lag in trends.lags], ".-", color=charts.GREY, label=_("As they are")
        )
        chart.axes.axhline(0, color="black", lw=0.6)
        chart.axes.xaxis.get_major_locator().set_params(integer=True)
        chart.axes.set(
            xlabel=_("Days by which citizens' reports come first"),
            ylabel=_("Correlation"),
            ylim=(-1, 1),
        )
    return charts.as_image(chart.svg)
