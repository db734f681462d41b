"""What the simulation finds. docs/reference/scenario-files.md describes each field."""

from datetime import date
from typing import Literal

import numpy as np

from atalaia.core.types import Floats
from atalaia.sim.checked import Result, Text
from atalaia.sim.metapopulation.study import Age, Category

LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
SOON_WEEKS = 4
# The chance of explosion that each is above, and by which week.
_CATEGORIES: dict[Category, tuple[float, int]] = {
    "critical": (0.5, 6),
    "high": (0.2, 12),
    "considerable": (0.1, 52),
}

Bands = tuple[tuple[int, ...], ...]  # by week from 0, and then by level


class Danger(Result):
    risk: float
    median_week: int | None
    category: Category


class PatchRisk(Danger):
    """The counts are means: infections soon and in all, and deaths."""

    rank: int
    soon: float
    infections: float
    deaths: float | None


class ScenarioOutcome(Danger):
    """One scenario. `exploded` is the chance by each week, and `deaths` are cumulative.

    `infections` are those of all the weeks together, by level. Older results lack them.
    """

    name: str
    exploded: tuple[float, ...]
    infected: Bands
    new: Bands
    deaths: Bands
    means: dict[str, tuple[float, ...]]
    patches: tuple[PatchRisk, ...]
    infections: tuple[int, ...] = ()


class PatchStart(Result):
    key: str
    name: str
    population: int
    infected: int
    growth: float
    growth_sd: float


class Swept(Result):
    """`tried` is by weeks of isolation from 0. `shortest` is None if none reaches the category."""

    scenario: str
    age: Age
    category: Category
    shortest: int | None
    tried: tuple[Danger, ...]


class Risk(Result):
    """What a metapopulation simulation finds. docs/reference/scenario-files.md has each field."""

    model: Literal["metapopulation"] = "metapopulation"
    title: Text
    dynamics: str
    weeks: int
    banded_weeks: tuple[int, ...]
    replicates: int
    seed: int
    threshold: float
    day: date | None
    patches: tuple[PatchStart, ...]
    scenarios: tuple[ScenarioOutcome, ...]
    sweep: Swept | None
    notes: tuple[Text, ...]
    trend: Literal["relaxing", "constant"] = "constant"
    has_deaths: bool = True

    def without_deaths(self) -> "Risk":
        """For a disease whose fatality is not known."""
        scenarios = tuple(
            one.model_copy(
                update={
                    "deaths": (),
                    "means": one.means | {"dead": ()},
                    "patches": tuple(
                        own.model_copy(update={"deaths": None}) for own in one.patches
                    ),
                }
            )
            for one in self.scenarios
        )
        return self.model_copy(update={"scenarios": scenarios, "has_deaths": False})

    @property
    def names(self) -> list[str]:
        return [one.name for one in self.patches]


def danger(exploded: Floats) -> Danger:
    """From the chance of explosion by each week.

    >>> danger(np.array([0, 0.1, 0.3]))
    Danger(risk=0.3, median_week=None, category='high')
    """
    met = (name for name, (bar, week) in _CATEGORIES.items() if exploded[: week + 1][-1] > bar)
    return Danger(
        risk=exploded[-1],
        median_week=int(np.argmax(exploded >= 0.5)) if exploded[-1] >= 0.5 else None,
        category=next(met, "negligible"),
    )
