"""The pages that field teams print: an overview, and a sheet with a map for each site."""

from collections.abc import Sequence
from typing import Any

from atalaia.plan.model import Ground, Line, Plan
from atalaia.report.maps.paper_map import paper_map
from atalaia.report.pages import render_page
from atalaia.report.plan import wording as plan_wording


def teams_of(plan: Plan) -> list[list[Line]]:
    """Each site's lines."""
    sites = dict.fromkeys(line.site for line in plan.lines)
    return [[line for line in plan.lines if line.site == site] for site in sites]


def render_sheets(plan: Plan, outlines: Ground) -> str:
    return render_page("sheets.html", **sheet_parts(plan, outlines))


def sheet_parts(plan: Plan, outlines: Ground) -> dict[str, Any]:
    """What templates/sheet_pages.html shows."""

    def draw(lines: Sequence[Line], badges: dict[str, Line], walk_m: float | None) -> str:
        served = {line.zone for line in lines}
        zones = [
            (one.geometry, one.zone in served) for one in plan.forecasts if one.geometry is not None
        ]
        spots = {text: (line.lon, line.lat) for text, line in badges.items()}
        return paper_map(outlines, zones, spots, plan.on_earth, walk_m)

    teams = teams_of(plan)
    return {
        "plan": plan,
        "say": plan_wording,
        "overview": draw(plan.lines, {str(n): own[0] for n, own in enumerate(teams, 1)}, None),
        "teams": [(own, draw(own, {"+": own[0]}, plan.planning.walk_m)) for own in teams],
    }
