"""The layers of a plan's map."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from atalaia.core.language import _, shown
from atalaia.plan.model import OUTSIDE, Line, Plan
from atalaia.report.charts import BLUE
from atalaia.report.maps.overlays import Overlay
from atalaia.report.plan.reasons import invitation
from atalaia.report.plan.sheets import teams_of
from atalaia.report.plan.units import amount
from atalaia.report.plan.wording import site_name, zone_name
from atalaia.report.weeks import dated
from atalaia.web.pages.city_layers import team_layer, zone_layer

_INVITED_STYLE = {"color": BLUE, "weight": 1.5, "fillOpacity": 0.3, "className": "invited"}


def plan_layers(plan: Plan, night: date, zone_days: str) -> list[Overlay]:
    """Only zones with an alarm are drawn as priority zones."""
    planned = _("Planned from the night of {day}", day=dated(night))
    zones = [(one, one.geometry) for one in plan.zones if one.alarm and one.geometry is not None]
    shapes = [(shape, one.overlap) for one, shape in zones]
    names = [[zone_name(plan, one.zone)] for one, _shape in zones]
    teams = teams_of(plan)
    sites = team_layer(
        [(own[0].lon, own[0].lat) for own in teams],
        [list(_texts(plan, own)) for own in teams],
        planned,
    )
    if plan.planning.unit:
        sites = replace(sites, name=_("Teams"), legend=[(sites.colours[0], _("Team"))])
    return [zone_layer(shapes, names, zone_days, numbered=False), *_invited(plan, planned), sites]


def _texts(plan: Plan, lines: list[Line]) -> Iterator[str]:
    yield site_name(lines[0])
    if lines[0].address:
        yield lines[0].address
    for line in lines:
        yield f"{zone_name(plan, line.zone)}: {amount(plan, line.tests)}"


def _invited(plan: Plan, period: str) -> Iterator[Overlay]:
    aimed = [
        (line, line.invite_shape)
        for line in plan.lines
        if line.zone != OUTSIDE and line.invite_shape is not None
    ]
    if aimed:
        yield Overlay(
            _("Residents to invite"),
            [shape for _line, shape in aimed],
            [BLUE] * len(aimed),
            [
                [site_name(line), shown(invitation(line, plan.planning.unit))]
                for line, _shape in aimed
            ],
            [(BLUE, _("Residents to invite"))],
            show=True,
            style=_INVITED_STYLE,
            period=period,
        )
