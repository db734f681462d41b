"""From a scan's findings to a plan, by either rule."""

from collections.abc import Sequence
from dataclasses import replace

import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.plan import demand
from atalaia.plan.model import Findings, Plan, RiskMap, Site
from atalaia.plan.notes import assumption_notes, load_notes, scan_notes, site_notes
from atalaia.plan.options import Planning
from atalaia.plan.positivity import Evidence
from atalaia.plan.reach import Walks
from atalaia.plan.study_rule import study_plan
from atalaia.plan.surface.estimate import estimate_surface
from atalaia.plan.surface.model import Among, WeeklyCounts
from atalaia.plan.surface_rule import surface_plan
from atalaia.scan.models import MODELS


def make_plan(
    findings: Findings,
    planning: Planning,
    sites: Sequence[Site] | None,
    evidence: Sequence[Evidence] = (),
    walks: Walks | None = None,
) -> Plan:
    """With no list of sites, every line is at a meeting point. Walks are straight by default."""
    units = None if sites is None else [one for one in sites if one.doubt != "placeholder"]
    if units == [] and not planning.mobile:
        raise InputError(
            Message(
                "plan.no_site_placed",
                "No site has a position of its own. Mend the list, or give --mobile.",
            )
        )
    units = units and [one for one in units if one.testing]
    if units == [] and not planning.mobile:
        raise InputError(
            Message(
                "plan.no_site_testing",
                "No site is switched on for tests. Switch some on, or give --mobile.",
            )
        )
    risk = (findings.risk or _risk_from_scan(findings)) if planning.rule == "surface" else None
    if risk:
        plan = surface_plan(findings, risk, planning, units, evidence, walks)
        plan = replace(plan, notes=(*plan.notes, *load_notes(plan, units or ())))
    else:
        plan = study_plan(findings, replace(planning, rule="study"), units, evidence)
    assumptions = assumption_notes(plan, findings, risk, bool(evidence))
    return replace(
        plan, notes=(*scan_notes(findings), *plan.notes, *site_notes(sites or ()), *assumptions)
    )


def _risk_from_scan(findings: Findings) -> RiskMap | None:
    """A scan's own counts give a surface of one period. Results of release 0.1.0 have none.

    Nor has a scan of values, whose counts are only of the people on record.
    """
    ground = findings.ground
    if not ground.cases.any() or MODELS[findings.model].has_values:
        return None
    among: Among = "residents"
    exposure = ground.people
    if MODELS[findings.model].has_controls:
        among = "tests" if findings.of_tests else "controls"
    elif ground.expected is not None and ground.expected.any():
        among, exposure = "expected", ground.expected
    centres = shapely.get_coordinates(shapely.centroid(ground.shapes)) * demand.metres(findings)
    counts = WeeklyCounts(among, centres, ground.cases[None], exposure[None])
    return RiskMap(ground, estimate_surface(counts))
