"""The dynamics. Each gives a block of replicates' state at week 0 and after every week.

A state is whole people, by kind (as in kernels.py), age, patch and replicate.
"""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import sparse

from atalaia.core.types import Floats, Ints
from atalaia.sim.metapopulation import kernels
from atalaia.sim.metapopulation.course import expected_infections
from atalaia.sim.metapopulation.kernels import DEAD, INFECTED, NEW, RECOVERED, SUSCEPTIBLE
from atalaia.sim.metapopulation.measures import WeeklyMeasures
from atalaia.sim.metapopulation.region import Region
from atalaia.sim.metapopulation.study import MetapopulationDisease

Precision = TypeVar("Precision", np.float32, np.float64)

# The paper's Table 2 is cut off after its first entry. The other three are taken as a half, which
# is the share of their time that the elderly spend out of home.
_PAPER_MIXING = np.array([[1, 0.5], [0.5, 0.5]])
_PAPER_STAYING_SUSCEPTIBLE = 0.999, 0.001
# A patch is never sure to be free of infection. It is taken to have this many infected unseen.
_UNSEEN = 5


def lognormal(
    normals: NDArray[Precision], mean: Floats | np.float64, sd: Floats | float
) -> NDArray[Precision]:
    """Lognormal draws with this mean and standard deviation, made from standard normal draws.

    Matching the moments gives the logarithm a variance of log(1 + (sd / mean)²). A mean below 0
    gives 0.
    """
    variance = np.log1p((sd / np.where(mean > 0, mean, np.inf)) ** 2)
    scale = np.maximum(mean, 0) * np.exp(-variance / 2)
    spread = np.sqrt(variance).astype(normals.dtype)
    drawn: NDArray[Precision] = np.exp(normals * spread) * scale.astype(normals.dtype)
    return drawn


def transmission(region: Region, disease: MetapopulationDisease) -> Floats:
    """The rate at which each patch's infected, with no measures, grow by its `growth` a week.

    A week's matrix is diag(staying) + rate × u vᵀ, with u the exposed susceptible's shares and v
    the exposures. Growth g is its eigenvalue where rate × Σ u v / (g - staying) = 1.
    """
    exposure, staying = disease.exposure.array()[:, None], disease.staying[:, None]
    reach = exposure**2 * (region.people - region.infected - region.immune) / region.population
    room = region.growth - staying
    total = (reach / np.where(room > 0, room, 1e-300)).sum(axis=0)
    return np.asarray(np.divide(1, total, out=np.zeros_like(total), where=total > 0))


def conserving(
    region: Region,
    disease: MetapopulationDisease,
    schedule: WeeklyMeasures,
    size: int,
    random: Generator,
) -> Iterator[Ints]:
    """A chain binomial. Travellers take their contacts with them, and are counted at home."""
    state = _start(region, size)
    patches = len(region.keys)
    stream = random.integers(2**63, size=1, dtype=np.uint64)
    recovery = _recovery(disease, size, random)
    # Growth is the infected who stay infected, plus new infections. Only the second part is drawn
    # at random here, so it is given all of growth's spread.
    gained = (region.growth - disease.staying.max()).clip(0)[:, None]
    doubt = lognormal(random.standard_normal(size), gained, region.growth_error[:, None])
    rate = transmission(region, disease)[:, None] / region.population[:, None]
    rate = (rate * doubt / np.where(gained > 0, gained, 1) ** 2).astype(np.float32)
    weights = disease.exposure.array().astype(np.float32)[:, None, None]
    present = np.empty((patches, size), np.float32)
    work, drawn = kernels.scratch(size)
    yield state
    for exposure, travel, fatality in zip(*vars(schedule).values(), strict=True):
        young, elderly = state[INFECTED].astype(np.float32) * weights
        kernels.mix(region.routes, travel, young, elderly, present)
        normals = random.standard_normal((patches, size), np.float32)
        force = lognormal(normals, gained, region.growth_sd[:, None]) * rate * present
        kernels.advance(stream, state, force, exposure, fatality, recovery, work, drawn)
        yield state


def relaxing(
    region: Region,
    disease: MetapopulationDisease,
    schedule: WeeklyMeasures,
    size: int,
    random: Generator,
) -> Iterator[Ints]:
    """The same chain binomial, with the transmission that follows the region's course.

    Each replicate draws the infections that it would expect with no measures, and keeps count of
    the infected that they would leave. Its force of infection is the one that gives those
    infections, times its own infectious contacts over theirs. So measures act, and then compound.
    """
    assert region.course is not None
    state = _start(region, size)
    stream = random.integers(2**63, size=1, dtype=np.uint64)
    recovery = _recovery(disease, size, random)
    weights = disease.exposure.array().astype(np.float32)[:, None, None]
    staying = np.outer(1 - disease.fatality.array(), 1 - recovery).astype(np.float32)[:, None]
    usual_ill = state[INFECTED].astype(np.float32)
    exposed = weights * state[SUSCEPTIBLE].astype(np.float32)
    usual, present = np.empty((2, len(region.keys), size), np.float32)
    free_travel = np.ones((2, len(region.keys)))
    work, drawn = kernels.scratch(size)
    course = expected_infections(region.course, region.population.astype(float), size, random)
    yield state
    for week, (exposure, travel, fatality) in enumerate(zip(*vars(schedule).values(), strict=True)):
        young, elderly = usual_ill * weights
        kernels.mix(region.routes, free_travel, young, elderly, usual)
        young, elderly = state[INFECTED].astype(np.float32) * weights
        kernels.mix(region.routes, travel, young, elderly, present)
        # The unseen rise and fall with the whole region's infected.
        unseen = _UNSEEN * (present.sum(axis=0) + _UNSEEN) / (usual.sum(axis=0) + _UNSEEN)
        usual_force = next(course) / np.maximum(exposed.sum(axis=0), 1)
        force = usual_force * (present + unseen) / (usual + _UNSEEN)
        kernels.advance(stream, state, force, exposure, fatality, recovery, work, drawn)
        usual_ill = staying * usual_ill + usual_force * exposed
        # The forecast already allows for the susceptible running out. After it, that slows growth.
        if week < len(region.course.expected):
            exposed *= np.exp(-weights * usual_force)
        yield state


def paper(
    region: Region,
    disease: MetapopulationDisease,
    schedule: WeeklyMeasures,
    size: int,
    random: Generator,
) -> Iterator[Ints]:
    """The paper's projection matrix. Infection takes nobody from the susceptible."""
    state = _start(region, size).astype(float)
    ceiling = region.population[:, None]
    recovery = _recovery(disease, size, random)
    mixing = _PAPER_MIXING[:, :, None, None]
    staying = lognormal(random.standard_normal((2, 1, size)), *np.array(_PAPER_STAYING_SUSCEPTIBLE))
    growth, growth_sd = region.growth[:, None], region.growth_sd[:, None]
    if not disease.recovery_sd:
        recovery = recovery[:1]
    starts, ends, shares = region.routes
    homes = np.repeat(np.arange(len(region.keys)), np.diff(starts))
    yield state.astype(np.int64)
    for exposure, travel, fatality in zip(*vars(schedule).values(), strict=True):
        ill, dying, out = state[INFECTED], fatality[..., None], exposure[:, None, :, None]
        healing = recovery * (1 - dying)
        normals = random.standard_normal((2, *ill.shape))
        rates = lognormal(
            normals, out * (mixing * growth - healing[:, None]), out * mixing * growth_sd
        )
        after = ((rates * ill).sum(axis=1) - dying * ill).clip(0)
        after *= ceiling / np.maximum(after.sum(axis=0), ceiling)
        state[NEW] = (after - ill * (1 - dying - healing)).clip(0)
        state[SUSCEPTIBLE] *= staying.clip(max=1)
        state[RECOVERED] += healing * ill
        state[DEAD] += dying * ill
        state[INFECTED] = after
        for age, limits in enumerate(travel):
            allowed = shares * np.minimum(limits[homes], limits[ends])
            moving = sparse.csc_array((allowed, ends, starts), shape=(len(limits), len(limits)))
            for people in state[:DEAD, age]:
                people += moving @ people - moving.sum(axis=0)[:, None] * people
        yield np.rint(state).astype(np.int64)


def _start(region: Region, size: int) -> Ints:
    state = np.zeros((NEW + 1, *region.people.shape, size), np.int64)
    state[INFECTED], state[RECOVERED] = region.infected[..., None], region.immune[..., None]
    state[SUSCEPTIBLE] = region.people[..., None] - state[INFECTED] - state[RECOVERED]
    return state


def _recovery(disease: MetapopulationDisease, size: int, random: Generator) -> Floats:
    """The share of the living infected who recover in a week, for each replicate."""
    mean = np.float64(1 / disease.recovery_weeks)
    drawn = lognormal(random.standard_normal(size), mean, disease.recovery_sd)
    return np.asarray(drawn.clip(1e-9, 1))
