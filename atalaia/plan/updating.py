"""A risk surface after the teams' field results, for showing on a map."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from atalaia.plan.model import Findings, RiskMap
from atalaia.plan.options import Planning
from atalaia.plan.places import plan_places
from atalaia.plan.positivity import Evidence


def updated_risk(findings: Findings, risk: RiskMap, evidence: Sequence[Evidence]) -> RiskMap:
    """Move each place's rate as the results move the positivity that a plan expects there.

    A surface of tests is in the results' own unit, so it takes the whole change. Any other keeps
    its overall rate, of which field tests say nothing. Its places take only the part of the change
    that is due to the surface's own uncertainty. An interval keeps its width relative to its rate.
    """
    before, after = (
        plan_places(findings, risk, Planning(tests=1), results).outlook
        for results in ((), evidence)
    )
    surface = risk.surface
    if surface.among == "tests":
        relative = surface.relative * after.positivity / before.positivity
        return replace(risk, surface=replace(surface, relative=relative))
    people = risk.ground.people + 1e-9
    shift = special.logit(after.positivity) - special.logit(before.positivity)
    shift -= np.average(shift, weights=people)
    relative = surface.relative * np.exp(
        shift * np.log1p(surface.relative_variance) / before.own_variance
    )
    relative *= (surface.relative @ people) / (relative @ people)
    return replace(risk, surface=replace(surface, relative=relative))
