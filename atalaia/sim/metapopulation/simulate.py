"""The Dask graph: every scenario's replicates, and the sweep."""

from collections.abc import Callable
from functools import reduce
from typing import get_args

import numpy as np
from dask.delayed import delayed

from atalaia.core.messages import Message
from atalaia.core.runner import Runner, stepper
from atalaia.core.types import Floats
from atalaia.sim.metapopulation import tally
from atalaia.sim.metapopulation.kernels import BANDED, DEAD, NEW
from atalaia.sim.metapopulation.measures import WeeklyMeasures, schedule_of
from atalaia.sim.metapopulation.region import Region
from atalaia.sim.metapopulation.results import (
    LEVELS,
    SOON_WEEKS,
    PatchRisk,
    PatchStart,
    Risk,
    ScenarioOutcome,
    Swept,
    danger,
)
from atalaia.sim.metapopulation.study import Category, MetapopulationStudy, Sweep, is_swept

_TASKS_A_THREAD = 3
_KINDS = ("susceptible", "infected", "recovered", "dead", "new")


def simulate(
    study: MetapopulationStudy,
    region: Region,
    runner: Runner,
    progress: Callable[[float], None] | None = None,
) -> tuple[Risk, list[Floats]]:
    """The result, and an array of bands for each scenario.

    The bands are by banded week, banded kind, patch and level. Every scenario has the same seed.
    """
    schedules = [schedule_of(one, study, region) for one in study.scenarios]
    outcomes: list[ScenarioOutcome] = []
    bands = []
    stages = len(schedules) + (1 if study.sweep else 0)

    def report(share: float) -> None:
        if progress:
            progress((len(outcomes) + share) / stages)

    for scenario, schedule in zip(study.scenarios, schedules, strict=True):
        found = _run(study, region, schedule, runner, report)
        outcomes.append(_outcome(scenario.name, found, study.replicates, region))
        bands.append(tally.quantiles(found.histograms, LEVELS))
        del found
    starts = zip(
        *(region.keys, region.names, region.population, region.infected.sum(axis=0)),
        *(region.growth, region.growth_sd),
        strict=True,
    )
    risk = Risk(
        **study.model_dump(include={"dynamics", "weeks", "replicates", "seed", "threshold"}),
        title=study.title,
        day=region.day,
        trend="relaxing" if region.course else "constant",
        banded_weeks=tuple(tally.banded_weeks(study, region)),
        patches=tuple(
            PatchStart(**dict(zip(PatchStart.model_fields, one, strict=True))) for one in starts
        ),
        scenarios=tuple(outcomes),
        sweep=_sweep(study, study.sweep, region, runner, report) if study.sweep else None,
        notes=(*study.notes, *region.notes, *_cautions(study, region)),
    )
    return risk, bands


def _run(
    study: MetapopulationStudy,
    region: Region,
    schedule: WeeklyMeasures,
    runner: Runner,
    report: Callable[[float], None] | None,
) -> tally.ReplicateSums:
    """With nobody to `report` to, only explosions are counted."""
    blocks = np.arange(-(-study.replicates // tally.block_size(region)))
    shares = np.array_split(blocks, min(len(blocks), _TASKS_A_THREAD * runner.threads))
    given = [delayed(one, traverse=False) for one in (study, region, schedule)]
    parts = [delayed(tally.run_blocks)(*given, own.tolist(), bool(report)) for own in shares]
    step = stepper(report, len(parts))
    found: tally.ReplicateSums = runner.compute(reduce(delayed(tally.merge), parts), parts, step)
    return found


def _outcome(
    name: str, found: tally.ReplicateSums, replicates: int, region: Region
) -> ScenarioOutcome:
    exploded, means = found.exploded / replicates, found.sums / replicates
    infections = means[:, NEW].sum(axis=0)
    dangers = list(map(danger, exploded[:-1]))
    # By category, then by how surely and soon a patch explodes, then by the share infected.
    worst = [get_args(Category).index(one.category) for one in dangers]
    order = np.lexsort((-infections / region.population, -exploded[:-1].sum(axis=1), worst))
    patches = [
        PatchRisk(
            **vars(one),
            rank=rank + 1,
            soon=means[: SOON_WEEKS + 1, NEW, at].sum(),
            infections=infections[at],
            deaths=means[-1, DEAD, at],
        )
        for at, (one, rank) in enumerate(zip(dangers, order.argsort(), strict=True))
    ]
    levels = np.quantile(found.wholes, LEVELS, axis=2, method="inverted_cdf")
    infected, new, deaths = levels.transpose(1, 2, 0).tolist()
    totals = found.wholes[BANDED.index(NEW)].sum(axis=0)
    return ScenarioOutcome(
        **vars(danger(exploded[-1])),
        name=name,
        exploded=exploded[-1].tolist(),
        infected=infected,
        new=new,
        deaths=deaths,
        means=dict(zip(_KINDS, means.sum(axis=2).T.tolist(), strict=True)),
        patches=tuple(patches),
        infections=np.quantile(totals, LEVELS, method="inverted_cdf").tolist(),
    )


def _sweep(
    study: MetapopulationStudy,
    sweep: Sweep,
    region: Region,
    runner: Runner,
    report: Callable[[float], None],
) -> Swept:
    """Every length in turn: a longer isolation is not always better, as the epidemic can return."""
    scenario = next(one for one in study.scenarios if one.name == sweep.scenario)
    order = get_args(Category)
    tried = []
    shortest = None
    longest = min(sweep.longest, study.weeks)
    for weeks in range(longest + 1):
        measures = [
            one.model_copy(update={"weeks": weeks}) if is_swept(one, sweep) else one
            for one in scenario.measures
        ]
        schedule = schedule_of(scenario.model_copy(update={"measures": measures}), study, region)
        found = _run(study, region, schedule, runner, None)
        tried.append(danger(found.exploded[-1] / study.replicates))
        report((weeks + 1) / (longest + 1))
        if order.index(tried[-1].category) >= order.index(sweep.category):
            shortest = weeks
            break
    return Swept(**sweep.model_dump(exclude={"longest"}), shortest=shortest, tried=tuple(tried))


def _cautions(study: MetapopulationStudy, region: Region) -> list[Message]:
    notes = []
    if study.dynamics == "paper":
        notes.append(
            Message(
                "metapopulation.paper_dynamics",
                "These are the paper's dynamics. Infection never depletes the susceptible, "
                "so deaths can exceed the population. Do not plan by them.",
            )
        )
    elif region.course is None and (region.growth <= study.disease.staying.max()).any():
        notes.append(
            Message(
                "metapopulation.no_new_infections",
                "Where growth is below what recovery alone gives, nobody is newly infected.",
            )
        )
    if study.weeks < 52:
        notes.append(
            Message(
                "metapopulation.short_run",
                "The run is shorter than the 52 weeks that the categories look ahead.",
            )
        )
    return notes
