"""The Dask graph: strategies compared, and the coverage that herd immunity needs."""

from collections.abc import Callable
from itertools import chain, product
from typing import Literal, get_args

import numpy as np
from dask.delayed import delayed

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.runner import Runner, stepper
from atalaia.core.types import Floats
from atalaia.sim.checked import Result, Text
from atalaia.sim.vaccination.contacts import escaping
from atalaia.sim.vaccination.model import PRIORITIES, First, SeirModel
from atalaia.sim.vaccination.study import VaccinationStudy

Method = Literal["next generation", "peak ratio"]

_PROTECTIONS = np.linspace(0, 1, 201)


class Strategy(Result):
    """What it averts is counted against no vaccine, with the same quarantine and masks."""

    r0: float
    quarantine_days: int
    masks: bool
    coverage: float
    first: First
    priority: str
    doses: float
    infections: float
    deaths: float
    infections_averted: float
    deaths_averted: float
    re_next_generation: float
    re_peak_ratio: float


class HerdCell(Result):
    """`coverage` is of every group alike, and None where none suffices."""

    method: Method
    masks: bool
    quarantine_days: int
    efficacy: float
    coverage: float | None


class Vaccination(Result):
    """docs/reference/scenario-files.md describes each field. `places` are names and populations."""

    model: Literal["vaccination"] = "vaccination"
    title: Text
    population: int
    days: int
    efficacy: float
    action: str
    refusal: float
    herd_r0: float
    strategies: tuple[Strategy, ...]
    herd: tuple[HerdCell, ...]
    places: tuple[tuple[str, float], ...] = ()
    notes: tuple[Text, ...]

    @property
    def names(self) -> list[str]:
        return [name for name, _ in self.places]


def simulate(
    study: VaccinationStudy,
    public: Floats,
    runner: Runner,
    progress: Callable[[float], None] | None = None,
) -> Vaccination:
    """`public` is the nine bands' contact matrix."""
    people, days = study.population, study.quarantine.days
    if people.size is None:
        raise InputError(
            Message("vaccination.no_size", "population.size is missing, and no areas give it.")
        )
    if not (people.infectious or people.travellers * study.disease.import_rate):
        raise InputError(
            Message(
                "vaccination.no_epidemic",
                "Nothing starts an epidemic: set population.infectious or travellers.",
            )
        )
    model = delayed(SeirModel(study, public), traverse=False)
    quarantines = list(zip(days, study.quarantine.escape or map(escaping, days), strict=True))
    compared = [delayed(_compare)(model, r0, one) for r0 in study.r0 for one in quarantines]
    herds = [delayed(_herd)(model, one) for one in quarantines]
    step = stepper(progress, len(compared) + len(herds))
    strategies, herd = runner.compute(delayed([compared, herds]), compared + herds, step)
    total = sum(people.ages) + people.workers
    notes = list(study.notes)
    if abs(total - 1) > 0.001:
        notes.append(
            Message(
                "vaccination.scaled_shares",
                "The shares of ages and workers add up to {total:.4f}, and were scaled to 1.",
                total=total,
            )
        )
    return Vaccination(
        **study.vaccine.model_dump(exclude={"coverage"}),
        title=study.title,
        population=people.size,
        days=study.days,
        herd_r0=study.herd.r0,
        strategies=tuple(chain(*strategies)),
        herd=tuple(chain(*herd)),
        notes=tuple(notes),
    )


def _compare(model: SeirModel, r0: float, quarantine: tuple[int, float]) -> list[Strategy]:
    study, size = model.study, model.study.population.size or 0
    choices = list(product(study.vaccine.coverage, get_args(First), PRIORITIES))
    doses = np.array([*(model.doses(*one) for one in choices), np.zeros_like(model.shares)])
    protected = study.vaccine.efficacy * doses
    found = []
    unmasked = model.run(r0, quarantine, protected)
    by_peak = r0 * unmasked.peak / _baseline_peak(model, r0)
    for masks, factor in ((False, 1), (True, study.disease.masks)):
        course = model.run(r0 * factor, quarantine, protected) if masks else unmasked
        found += [
            Strategy(
                r0=r0,
                quarantine_days=quarantine[0],
                masks=masks,
                coverage=coverage,
                first=first,
                priority=priority,
                doses=size * (doses[at] * model.shares).sum(),
                infections=size * course.infections[at],
                deaths=size * course.deaths[at],
                infections_averted=size * (course.infections[-1] - course.infections[at]),
                deaths_averted=size * (course.deaths[-1] - course.deaths[at]),
                re_next_generation=model.reproduction(r0 * factor, protected[at]),
                re_peak_ratio=factor * by_peak[at],
            )
            for at, (coverage, first, priority) in enumerate(choices)
        ]
    return found


def _herd(model: SeirModel, quarantine: tuple[int, float]) -> list[HerdCell]:
    """Only efficacy times coverage matters, so one curve of R_e serves every efficacy."""
    herd = model.study.herd
    cells = []
    protected = np.outer(_PROTECTIONS, np.ones_like(model.shares))
    peaks = model.run(herd.r0, quarantine, protected).peak
    curves: dict[Method, Floats] = {
        "next generation": model.reproduction(herd.r0, protected[0]) * (1 - _PROTECTIONS),
        "peak ratio": herd.r0 * peaks / _baseline_peak(model, herd.r0),
    }
    for (method, curve), masks in product(curves.items(), (False, True)):
        falling = np.minimum.accumulate(curve) * (model.study.disease.masks if masks else 1)
        protection = np.interp(-1, -falling, _PROTECTIONS, right=np.inf)
        cells += [
            HerdCell(
                method=method,
                masks=masks,
                quarantine_days=quarantine[0],
                efficacy=efficacy,
                coverage=min(protection / efficacy, 1) if protection <= efficacy + 1e-9 else None,
            )
            for efficacy in herd.efficacy
        ]
    return cells


def _baseline_peak(model: SeirModel, r0: float) -> float:
    """With no vaccine, quarantine or masks."""
    return float(model.run(r0, (0, 1), np.zeros((1, len(model.shares)))).peak[0]) or np.inf
