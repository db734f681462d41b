"""A scenario's measures, laid out by week."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Floats
from atalaia.sim.metapopulation.region import Region
from atalaia.sim.metapopulation.study import MetapopulationStudy, Scenario

_AGES = {None: slice(2), "young": slice(1), "elderly": slice(1, 2)}


@dataclass(frozen=True, eq=False)
class WeeklyMeasures:
    """Each is by week, age and patch. `fatality` is the share of the infected who die in a week."""

    exposure: Floats
    travel: Floats
    fatality: Floats


def schedule_of(scenario: Scenario, study: MetapopulationStudy, region: Region) -> WeeklyMeasures:
    ones = np.ones((study.weeks, 2, len(region.keys)))
    levels = {"exposure": ones * study.disease.exposure.array()[:, None]}
    levels |= {"travel": ones.copy(), "fatality": ones.copy()}
    for measure in scenario.measures:
        where = [_find(name, region, scenario) for name in measure.patches or ()] or slice(None)
        weeks = slice(measure.start, measure.start + measure.weeks)
        for name, values in levels.items():
            if (level := getattr(measure, name)) is not None:
                values[weeks, _AGES[measure.age], where] = level
    levels["fatality"] *= study.disease.fatality.array()[:, None]
    return WeeklyMeasures(**levels)


def _find(name: str, region: Region, scenario: Scenario) -> int:
    if name in region.keys:
        return region.keys.index(name)
    if region.names.count(name) == 1:
        return region.names.index(name)
    near = get_close_matches(name, {*region.keys, *region.names} - {name}, 1)
    fault = Message(
        "metapopulation.unknown_patch",
        "Scenario {scenario}: {name} is not one of the patches.",
        scenario=scenario.name,
        name=name,
    )
    advice = [
        Message("metapopulation.near_patch", "Did you mean {name}?", name=one) for one in near
    ]
    raise InputError(joined([fault, *advice]))
