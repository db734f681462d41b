"""Trends as charts, sentences and a layer of blind spots."""

from datetime import timedelta
from typing import Any

from atalaia.plan.sources import Regression
from atalaia.plan.trends import Trends
from atalaia.web import charts, wording
from atalaia.web.overlays import NO_DATA, PURPLES, Overlay, draw_overlays, render_with_map

NAMES = {
    "official": "Official cases",
    "ill": "Citizens with symptoms",
    "reporting": "Citizens reporting",
}


def render_trends(trends: Trends, shapes: Any) -> str:
    layer = blind_spot_layer(trends, shapes, show=True)
    drawn = draw_overlays([layer], shapes) if layer else None
    return render_with_map("trends.html", drawn, trends=trends, say=wording, **trend_parts(trends))


def trend_parts(trends: Trends) -> dict[str, Any]:
    """What a page about trends shows."""
    return {
        "sources_chart": _series_chart(trends, ("official", "ill")),
        "reporting_chart": _series_chart(trends, ("reporting",)),
        "lag_chart": _lag_chart(trends),
        "fits": named_fits(trends),
        "verdict": lead_sentence(trends),
        "participation": participation_sentences(trends),
    }


def named_fits(trends: Trends) -> list[tuple[str, Regression]]:
    fits = [(f"{name}, by day", getattr(trends, key).line) for key, name in NAMES.items()]
    fits.append(("Official cases, by citizens with symptoms", trends.official_on_ill))
    return [(name, fit) for name, fit in fits if fit]


def lead_sentence(trends: Trends) -> str:
    if trends.lead is None:
        return "Neither source clearly leads the other."
    days, r = wording.plural(abs(trends.lead.days), "day"), f"r = {trends.lead.detrended_r:.2f}"
    if trends.lead.days == 0:
        return f"The two sources move together, on the same day ({r})."
    verb = "lead" if trends.lead.days > 0 else "follow"
    return f"Citizens' reports {verb} official cases by about {days} ({r})."


def participation_sentences(trends: Trends) -> list[str]:
    who = trends.participation
    lines = [
        f"{wording.plural(who.active_users, 'active user')} sent "
        f"{wording.plural(who.reports, 'report')}, "
        f"or {who.reports_a_user_a_week:.1f} each a week."
    ]
    if not any(area.population for area in who.areas):
        return [*lines, "Blind spots need areas with populations."]
    blind = [area.name for area in who.areas if area.blind]
    return [
        *lines,
        f"Blind spots: {wording.listed(blind)}." if blind else "There are no blind spots.",
    ]


def blind_spot_layer(trends: Trends, shapes: Any, show: bool = False) -> Overlay | None:
    """None unless the areas have populations."""
    areas = trends.participation.areas
    if not any(area.population for area in areas):
        return None
    colours = [
        PURPLES[3] if one.blind else PURPLES[0] if one.population else NO_DATA for one in areas
    ]
    texts = [
        [
            one.name,
            f"Participants: {one.participants:,}.",
            *[f"Residents: {one.population or 0:,.0f}."] * bool(one.population),
        ]
        for one in areas
    ]
    legend = [(PURPLES[3], "Few report"), (PURPLES[0], "Enough report"), (NO_DATA, "No population")]
    caption = "Under half the city's participants a head."
    return Overlay(
        "Blind spots", shapes, colours, texts, legend[: 2 + (NO_DATA in colours)], caption, show
    )


def _series_chart(trends: Trends, keys: tuple[str, ...]) -> str:
    days = [trends.start + timedelta(at) for at in range(len(trends.official.counts))]
    marks = {
        "official": (charts.VERMILION, "o", "-"),
        "ill": (charts.BLUE, "^", "--"),
        "reporting": (charts.GREY, "s", "-"),
    }
    with charts.drawing() as chart:
        for key in keys:
            series, (colour, marker, line) = getattr(trends, key), marks[key]
            chart.axes.plot(days, series.counts, marker, color=colour, ms=3.5, alpha=0.55)
            chart.axes.plot(days, series.loess, line, color=colour, lw=2.2, label=NAMES[key])
        chart.axes.set(ylabel="People a day", ylim=(0, None))
    return charts.as_image(chart.svg)


def _lag_chart(trends: Trends) -> str:
    days = [lag.days for lag in trends.lags]
    with charts.drawing(2.8) as chart:
        chart.axes.bar(
            days,
            [lag.detrended_r for lag in trends.lags],
            color=charts.BLUE,
            label="Less their straight lines",
        )
        chart.axes.plot(
            days, [lag.r for lag in trends.lags], ".-", color=charts.GREY, label="As they are"
        )
        chart.axes.axhline(0, color="black", lw=0.6)
        chart.axes.xaxis.get_major_locator().set_params(integer=True)
        chart.axes.set(
            xlabel="Days by which citizens' reports come first", ylabel="Correlation", ylim=(-1, 1)
        )
    return charts.as_image(chart.svg)
