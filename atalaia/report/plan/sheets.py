"""The pages that field teams print: an overview, and a sheet with a map for each site."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle
from string import ascii_uppercase

from atalaia.core.language import _, shown
from atalaia.plan.model import OUTSIDE, Ground, Line, Plan
from atalaia.report.maps.paper_map import Invited, paper_map
from atalaia.report.pages import render_page
from atalaia.report.plan import wording as plan_wording
from atalaia.report.wording import length


@dataclass(frozen=True)
class FieldSheet:
    """One site's lines. Where it invites several groups, `letters` tie each line to the map."""

    lines: Sequence[Line]
    letters: Sequence[str]
    picture: str
    key: str


def teams_of(plan: Plan) -> list[list[Line]]:
    """Each site's lines."""
    teams: dict[str, list[Line]] = {}
    for line in plan.lines:
        teams.setdefault(line.site, []).append(line)
    return list(teams.values())


def render_sheets(plan: Plan, outlines: Ground) -> str:
    return render_page("sheets.html", **sheet_parts(plan, outlines))


def sheet_parts(plan: Plan, outlines: Ground) -> dict[str, object]:
    """What templates/sheet_pages.html shows."""
    teams = teams_of(plan)
    badges = {str(number): (own[0].lon, own[0].lat) for number, own in enumerate(teams, 1)}
    aimed = [line for line in plan.lines if line.zone != OUTSIDE]
    return {
        "plan": plan,
        "say": plan_wording,
        "overview": _draw(plan, outlines, aimed, [""] * len(aimed), badges, None),
        "sheets": [_sheet(plan, outlines, own) for own in teams],
    }


def _sheet(plan: Plan, outlines: Ground, lines: Sequence[Line]) -> FieldSheet:
    is_lettered = len(lines) > 1 and plan.planning.rule == "surface"
    letters = [
        letter for letter, _line in zip(cycle(ascii_uppercase if is_lettered else [""]), lines)
    ]
    site = {"+": (lines[0].lon, lines[0].lat)}
    picture = _draw(plan, outlines, lines, letters, site, plan.planning.walk_m)
    return FieldSheet(lines, letters, picture, _key(plan, lines))


def _draw(
    plan: Plan,
    outlines: Ground,
    lines: Sequence[Line],
    letters: Sequence[str],
    badges: dict[str, tuple[float, float]],
    walk_m: float | None,
) -> str:
    """The study's rule invites whole zones, and so it shades them."""
    served = {line.zone for line in lines} if plan.planning.rule == "study" else set()
    zones = [(one.geometry, one.zone in served) for one in plan.zones if one.geometry is not None]
    invited = [
        Invited(line.invite_shape, line.zone != OUTSIDE, letter)
        for line, letter in zip(lines, letters, strict=True)
        if line.invite_shape is not None
    ]
    return paper_map(outlines, zones, badges, plan.on_earth, walk_m, invited)


def _key(plan: Plan, lines: Sequence[Line]) -> str:
    if plan.planning.rule == "study":
        return _("Dashed circle: within a walk. Shaded: your zones. Hatched: other zones.")
    parts = []
    if any(line.zone != OUTSIDE for line in lines):
        parts.append(_("Shaded: invite those who live here."))
    if any(line.zone == OUTSIDE for line in lines):
        parts.append(_("Dotted: invite by population among those who live here."))
    if plan.zones:
        parts.append(_("Hatched: zones."))
    # Walks may have followed the streets, so the circle is given only as a measure of distance.
    radius = shown(length(plan.planning.walk_m, plan.on_earth))
    parts.append(_("Dashed circle: {length} from the site in a straight line.", length=radius))
    return " ".join(parts)
