"""The layers of the dashboard's maps."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.language import _, shown
from atalaia.core.types import Shapes
from atalaia.geo.space import degree_m
from atalaia.monitor.evidence.records import PAST_DAYS
from atalaia.plan.model import Site
from atalaia.report.evidence import GRADES, MARKS, Grade, badge
from atalaia.report.maps.overlays import BLUES, GREENS, Overlay, shaded
from atalaia.report.maps.zone_looks import LOOKS
from atalaia.report.weeks import dated
from atalaia.report.wording import named
from atalaia.web.pages.night_view import NightView, figures, zone_name
from atalaia.workflows.risk_layers.table import risk_layer

_OVERLAP, _CLUSTER, _UNIT, _TEAM = "#d55e00", "#ffb62e", "#009e73", "#1c2630"
# The note of a night on which the cases were compared with their own past.
_OWN_PAST = "comparisons.past"
_ZONE_STYLE = {"color": "#7a3500", "weight": 2.5, "fillOpacity": 0.55, "className": "zone"}


def night_layers(
    night: NightView, areas: Shapes, sites: Sequence[Site], surface: Overlay | None = None
) -> Iterator[Overlay]:
    """A night's layers, from the lowest to the highest. `areas` are the city's areas."""
    # A layer that an earlier release stored may not know its own days.
    made = _("Made on the night of {day}", day=dated(night.run.day))
    for layer in night.layers:
        if layer.document:
            for overlay in risk_layer(layer.name).overlays(layer.document, areas):
                yield replace(overlay, period=overlay.period or made)
    if not night.shown.makes_zones:
        yield _other_layer(night)
        yield site_layer(sites)
        return
    yield from _densities(night, show=surface is None)
    if surface is not None:
        yield surface
    if night.other_findings:
        yield _other_layer(night)
    clusters = [one for one in night.clusters[::-1] if not night.is_other(one)]
    colours = [_CLUSTER if one.significant else "#8a96a0" for one in clusters]
    yield Overlay(
        _("Clusters"),
        [one.shape for one in clusters],
        colours,
        [[shown(named(one.places)) or _("Cluster"), figures(one)] for one in clusters],
        [(_CLUSTER, _("Significant")), ("#8a96a0", _("May be chance"))],
        style={"color": "#333333", "weight": 1.5, "dashArray": "5 5", "fillOpacity": 0.25},
        period=night.periods.clusters,
    )
    texts = [
        [
            zone_name(one),
            f"{shown(GRADES[one.grade])}. {shown(one.reason)}",
            figures(one),
            *map(shown, one.warnings),
        ]
        for one in night.zones
    ]
    names = {
        grade: f"{shown(name)} ({MARKS[grade]})" if grade in MARKS else name
        for grade, name in GRADES.items()
    }
    shapes = [(one.shape, one.grade) for one in night.zones]
    zones = graded_layer(shapes, texts, names, night.periods.zones)
    yield replace(zones, badges=[badge(one) for one in night.zones[::-1]])
    yield site_layer(sites)


def _other_layer(night: NightView) -> Overlay:
    """The clusters that are no place to test. They have the look of no zone."""
    clusters, look = night.other_findings[::-1], LOOKS["dropped"]
    texts = [night.describe(one) for one in clusters]
    return Overlay(
        _("Reports have dropped") if night.watches_drops else _("Other findings"),
        [one.shape for one in clusters],
        [look.fill] * len(clusters),
        [
            [shown(named(one.places)) or _("Cluster"), *text]
            for one, text in zip(clusters, texts, strict=True)
        ],
        [(look.fill, _("Not a place to send tests"))],
        show=not night.shown.makes_zones,
        style=look.style(),
        period=night.periods.clusters,
    )


def graded_layer(
    zones: Sequence[tuple[BaseGeometry, Grade]],
    texts: Sequence[Sequence[str]],
    names: Mapping[Grade, str],
    period: str,
) -> Overlay:
    """Zones in rank order, drawn by their evidence. `names` are the legend's words for it."""
    grades = [grade for _shape, grade in zones][::-1]
    return Overlay(
        _("Priority zones"),
        [shape for shape, _grade in zones][::-1],
        [LOOKS[one].fill for one in grades],
        texts[::-1],
        [(LOOKS[one].fill, name) for one, name in names.items() if one in grades],
        show=True,
        style=_ZONE_STYLE,
        own_styles=[LOOKS[one].style() for one in grades],
        period=period,
    )


def zone_layer(
    zones: Sequence[tuple[BaseGeometry, bool]],
    texts: Sequence[Sequence[str]],
    period: str,
    numbered: bool = True,
) -> Overlay:
    """`zones` are shapes in rank order, and whether each is an overlap. The first lies on top."""
    colours = [_OVERLAP if overlap else _CLUSTER for _shape, overlap in zones]
    legend = [(_OVERLAP, _("Where clusters overlap")), (_CLUSTER, _("Zone"))]
    return Overlay(
        _("Priority zones"),
        [shape for shape, _overlap in zones][::-1],
        colours[::-1],
        texts[::-1],
        [one for one in legend if one[0] in colours],
        show=True,
        style=_ZONE_STYLE,
        badges=[str(rank) for rank in range(len(zones), 0, -1)] if numbered else (),
        period=period,
    )


def site_layer(sites: Sequence[Site], show: bool = False) -> Overlay:
    """The health units. One is left out if its position is in doubt, unless it is only outside."""
    sure = [one for one in sites if one.doubt in (None, "outside")]
    return Overlay(
        _("Health units"),
        [shapely.Point(one.lon, one.lat) for one in sure],
        [_UNIT] * len(sure),
        [[one.name, one.address] if one.address else [one.name] for one in sure],
        [(_UNIT, _("Health unit"))],
        show=show,
        style={"color": "white", "weight": 1.5, "fillOpacity": 1, "radius": 6},
        period=_("As they are now"),
    )


def team_layer(
    spots: Sequence[tuple[float, float]], texts: Sequence[Sequence[str]], period: str
) -> Overlay:
    return Overlay(
        _("Testing sites"),
        [shapely.Point(one) for one in spots],
        [_TEAM] * len(spots),
        texts,
        [(_TEAM, _("Testing site"))],
        show=True,
        style={"color": "white", "weight": 2, "fillOpacity": 1, "radius": 12, "className": "team"},
        badges=[str(number + 1) for number in range(len(spots))],
        period=period,
    )


def _densities(night: NightView, show: bool) -> Iterator[Overlay]:
    if not night.ground:
        return
    shapes = np.array([shapely.geometry.shape(one["geometry"]) for one in night.ground], object)
    names, cases, people = (
        np.array([one["properties"][key] for one in night.ground])
        for key in ("name", "cases", "people")
    )
    if not (areas := shapely.area(shapes)).all():
        return
    # The areas are in square degrees. Within one city, a degree has nearly one length.
    km2 = areas * degree_m(shapes[0].centroid.y).prod() / 1e6
    periods = night.periods
    kinds = [(_("Case density"), _("Cases"), cases, BLUES, periods.ground)]
    if night.result["settings"]["model"] == "bernoulli":
        are_earlier_cases = any(getattr(one, "code", "") == _OWN_PAST for one in night.notes)
        when = periods.before(PAST_DAYS) if are_earlier_cases else periods.ground
        kinds.insert(0, (_("Control density"), _("Controls"), people - cases, GREENS, when))
    for name, what, counts, palette, days in kinds:
        texts = [
            [place or what, _("{n} here.", n=count)]
            for place, count in zip(names.tolist(), counts.tolist(), strict=True)
        ]
        caption = (
            _("For each km².")
            if any(names)
            else _("For each km². Squares with under five people are blank.")
        )
        if periods.is_ground_narrowed:
            caption += " " + _("The days are those of the most likely cluster.")
        is_shown = show and palette is BLUES
        yield shaded(name, shapes, counts / km2, palette, texts, caption, is_shown, days)
