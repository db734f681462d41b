"""A risk surface as a map layer and as files. Both are for staff only."""

import json
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal

import numpy as np
import shapely

from atalaia.core.language import _, marks, spanned
from atalaia.core.types import Floats
from atalaia.plan.model import RiskMap
from atalaia.report.maps.overlays import NO_DATA, Overlay
from atalaia.report.scan.documents import to_json
from atalaia.report.spreadsheet import csv_text
from atalaia.report.weeks import period

Unit = Literal["share_positive", "weekly_per_100000", "times_overall"]

SURFACE_FILES = ("surface.csv", "surface.geojson")
_COLUMNS = ("place", "name", "lon", "lat", "residents", "rate", "low", "high", "unit", "relative")
# The classes are fixed multiples of the overall rate, so that a flat surface looks flat.
_CLASS_EDGES = (0.8, 1.2, 2, 4)
_COLOURS = ("#f7f5fa", "#dadaeb", "#b0aed4", "#807dba", "#54278f")  # ColorBrewer's purples
_LEAST_VARIANCE = 1e-9


@dataclass(frozen=True, eq=False)
class _Rates:
    """Each place's rate with its 95% interval, and the overall rate, all in one `unit`."""

    unit: Unit
    overall: float
    rate: Floats
    low: Floats
    high: Floats

    def text(self, value: float) -> str:
        """To two significant digits, as it is only an estimate."""
        is_share = self.unit == "share_positive"
        short = _two_digits(100 * value if is_share else value)
        return marks(f"{short:,.8f}".rstrip("0").rstrip(".")) + ("%" if is_share else "")


def surface_overlay(risk: RiskMap, last_day: date, field_tested: int = 0) -> Overlay:
    """The surface is for the seven days after `last_day`, the last of its data.

    `field_tested` is the number of field tests whose results have updated it.
    """
    rates, ground = _rates(risk), risk.ground
    edges = [_two_digits(rates.overall * times) for times in _CLASS_EDGES]
    labels = [_("Under {n}", n=rates.text(edges[0]))]
    labels += [_("From {n}", n=rates.text(edge)) for edge in edges]
    is_empty = (ground.people <= 0) & (rates.unit == "weekly_per_100000")
    classes = np.searchsorted(edges, rates.rate, side="right") * (rates.overall > 0)
    colours, texts = [], []
    for at, name in enumerate(ground.names):
        rate, low, high = (rates.text(one[at]) for one in (rates.rate, rates.low, rates.high))
        colours.append(NO_DATA if is_empty[at] else _COLOURS[classes[at]])
        figures = _("No residents") if is_empty[at] else spanned(rate, low, high)
        texts.append([name or _("Place {n:d}", n=at + 1), figures])
    legend = [*zip(_COLOURS, labels, strict=True), (NO_DATA, _("No residents"))]
    caption = unit = _unit_text(rates.unit)
    if field_tested:
        caption += " " + _("Updated by {n} field {n|result|results}.", n=field_tested)
    return Overlay(
        _("Risk surface"),
        ground.shapes,
        colours,
        texts,
        [one for one in legend if one[0] in colours],
        caption,
        show=True,
        period=period(last_day + timedelta(1), last_day + timedelta(7)),
        footnote=f"{unit} {_('The 95% interval is in brackets.')}",
    )


def surface_files(risk: RiskMap) -> dict[str, str]:
    """The text of each of `SURFACE_FILES`. docs/reference/results.md describes their fields."""
    rates, ground = _rates(risk), risk.ground
    middles = shapely.get_coordinates(shapely.point_on_surface(ground.shapes)).round(6).tolist()
    figures = np.column_stack([rates.rate, rates.low, rates.high, risk.surface.relative])
    rows = []
    for at, (name, middle) in enumerate(zip(ground.names, middles, strict=True)):
        *interval, relative = (float(f"{one:.5g}") for one in figures[at])
        residents = round(float(ground.people[at]), 1) if ground.are_residents else None
        rows.append([at + 1, name, *middle, residents, *interval, rates.unit, relative])
    features = [
        {
            "type": "Feature",
            "id": row[0],
            "properties": dict(zip(_COLUMNS, row, strict=True)),
            "geometry": json.loads(shape),
        }
        for row, shape in zip(
            rows, shapely.to_geojson(shapely.orient_polygons(ground.shapes)), strict=True
        )
    ]
    texts = csv_text(_COLUMNS, rows), to_json({"type": "FeatureCollection", "features": features})
    return dict(zip(SURFACE_FILES, texts, strict=True))


def _rates(risk: RiskMap) -> _Rates:
    variance = np.maximum(risk.surface.relative_variance, _LEAST_VARIANCE)
    surface = replace(risk.surface, relative_variance=variance)
    unit: Unit = "share_positive"
    if surface.among == "residents":
        unit, surface = "weekly_per_100000", replace(surface, level=100_000 * surface.level)
    elif surface.among != "tests":
        # Without residents or tests, the overall rate has no meaning. Only the comparison has.
        unit = "times_overall"
        surface = replace(surface, among="expected", level=1, level_variance=0)
    return _Rates(unit, surface.level, surface.rate, *surface.interval())


def _unit_text(unit: Unit) -> str:
    return {
        "share_positive": _("Share of tests positive, expected in the coming week."),
        "weekly_per_100000": _("Cases a week per 100,000 residents, expected in the coming week."),
        "times_overall": _("Times the city's rate, expected in the coming week."),
    }[unit]


def _two_digits(value: float) -> float:
    return float(f"{value:.2g}")
