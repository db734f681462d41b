"""The SEIR equations, for many vaccinations at once. People are shares of their group."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.integrate import solve_ivp

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.sim.vaccination import contacts
from atalaia.sim.vaccination.study import VaccinationStudy

First = Literal["workers", "public"]

PRIORITIES = {
    "under 20": range(2),
    "20 to 49": range(2, 5),
    "20 and over": range(2, 9),
    "60 and over": range(6, 9),
    "all ages": range(9),
}
_WORKERS = 9


@dataclass(frozen=True, eq=False)
class Course:
    """Shares of the whole population, for each vaccination. `peak` is of the infectious."""

    infections: Floats
    deaths: Floats
    peak: Floats


class SeirModel:
    """The nine bands and the workers. Travellers are infected abroad, at a constant rate."""

    def __init__(self, study: VaccinationStudy, public: Floats) -> None:
        people, disease = study.population, study.disease
        self.study, self.public = study, public
        self.shares = np.append(people.ages, people.workers) / (sum(people.ages) + people.workers)
        self.unprotected = 1 - np.append(people.immune, 0)
        self.susceptibility = np.append(disease.susceptibility, disease.worker_susceptibility)
        self.fatality = np.append(disease.fatality_percent, disease.worker_fatality_percent) / 100
        matrix = contacts.with_workers(public, np.array(people.ages), people.workers)
        self.matrix = self.susceptibility[:, None] * matrix
        self._unscaled_r0 = self._radius(np.ones(len(self.shares)))
        if not self._unscaled_r0:
            raise InputError(
                Message(
                    "vaccination.no_transmission",
                    "With these contacts and susceptibilities nobody infects anybody.",
                )
            )

    def doses(self, coverage: float, first: First, priority: str) -> Floats:
        """The share of each group that is vaccinated.

        Groups take their turn. Doses left over when all the willing have one go to the next group.
        """
        bands = set(PRIORITIES[priority])
        given = np.zeros(len(self.shares))
        public = [bands, set(range(_WORKERS)) - bands]
        for turn in [{_WORKERS}, *public] if first == "workers" else [*public, {_WORKERS}]:
            if size := self.shares[list(turn)].sum():
                given[list(turn)] = share = min(coverage / size, 1 - self.study.vaccine.refusal)
                coverage = max(coverage - share * size, 0)
        return given

    def reproduction(self, r0: float, protected: Floats) -> float:
        """The next-generation number at the start, with these shares protected by a vaccine."""
        return r0 * self._radius(self.unprotected * (1 - protected)) / self._unscaled_r0

    def run(self, r0: float, quarantine: tuple[int, float], protected: Floats) -> Course:
        """`quarantine` is its days and the share escaping it, and `protected` has a row a run."""
        study = self.study
        scale = r0 / self._unscaled_r0
        onset, leaving = 1 / study.disease.latent_days, 1 / study.disease.infectious_days
        imports = scale * self.susceptibility * contacts.with_travellers(self.public, *quarantine)
        rate = study.disease.import_rate if study.population.travellers else 0.0
        matrix = scale * self.matrix
        start = np.zeros((4, *protected.shape))
        start[2] = np.minimum(study.population.infectious, self.unprotected)
        start[0] = self.unprotected - start[2]
        hazard = 1 - protected
        if study.vaccine.action == "all-or-nothing":
            start[0], hazard = start[0] * hazard, np.ones_like(hazard)

        def change(day: float, flat: Floats) -> Floats:
            incubating, arriving = flat[:2]
            well, exposed, ill, dead = flat[2:].reshape(start.shape)
            force = np.einsum("ij,rj->ri", matrix, ill / (1 - dead)) + imports * arriving
            caught, gone = hazard * force * well, leaving * ill
            abroad = [
                rate * np.exp(-rate * day) - onset * incubating,
                onset * incubating - leaving * arriving,
            ]
            here = [-caught, caught - onset * exposed, onset * exposed - gone, self.fatality * gone]
            return np.append(abroad, here)

        days = np.arange(study.days + 1)
        solved = solve_ivp(
            change, (0, study.days), np.append([0, 0], start), t_eval=days, rtol=1e-7, atol=1e-13
        )
        well, _, ill, dead = solved.y[2:].reshape(*start.shape, -1)
        return Course(
            ((well[..., 0] - well[..., -1]) * self.shares).sum(axis=1),
            (dead[..., -1] * self.shares).sum(axis=1),
            (ill * self.shares[:, None]).sum(axis=1).max(axis=1),
        )

    def _radius(self, susceptible: Floats) -> float:
        """The largest eigenvalue of the next-generation matrix, before it is scaled to R0."""
        largest = np.abs(np.linalg.eigvals(susceptible[:, None] * self.matrix)).max()
        return float(largest * self.study.disease.infectious_days)
