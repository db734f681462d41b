"""What a metapopulation file may say. docs/methods/metapopulation.md describes each key."""

from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from atalaia.core.types import Floats
from atalaia.sim.checked import Checked, Label, Latitude, Longitude, People, Share

Category = Literal["critical", "high", "considerable", "negligible"]
Age = Literal["young", "elderly"]
Week = Annotated[int, Field(ge=0, le=260)]
Growth = Annotated[float, Field(ge=0, le=1000)]

NO_MEASURES = "No measures"


class ByAge(Checked):
    young: Share
    elderly: Share

    def array(self) -> Floats:
        return np.array([self.young, self.elderly])


class Disease(Checked):
    """The defaults are the paper's, for COVID-19."""

    recovery_weeks: float = Field(default=2, ge=1, le=52)
    recovery_sd: Share = 0
    fatality: ByAge = ByAge(young=0.006216, elderly=0.067575)
    exposure: ByAge = ByAge(young=1, elderly=0.5)

    @property
    def staying(self) -> Floats:
        """The share of each age's infected who are still infected a week on."""
        return (1 - self.fatality.array()) * (1 - 1 / self.recovery_weeks)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.exposure.young:
            raise ValueError("the usual exposure of the young must be above 0")
        return self


class Measure(Checked):
    """From `start` for `weeks`. Where measures overlap, the later one holds."""

    exposure: Share | None = None
    travel: Share | None = None
    fatality: Share | None = None
    age: Age | None = None
    patches: Annotated[tuple[Label, ...], Field(min_length=1)] | None = None
    start: Week = 0
    weeks: Week = 260

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.exposure, self.travel, self.fatality) == (None,) * 3:
            raise ValueError("a measure sets exposure, travel or fatality")
        return self


class Scenario(Checked):
    name: Label
    measures: tuple[Measure, ...] = ()


class Patch(Checked):
    name: Label
    population: Annotated[People, Field(gt=0)]
    elderly: People | None = None
    infected: People = 0
    immune: People = 0
    growth: Growth
    growth_sd: Growth = 0
    lon: Longitude | None = None
    lat: Latitude | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if max(self.infected + self.immune, self.elderly or 0) > self.population:
            raise ValueError(
                f"{self.name} has more infected, immune or elderly than its population"
            )
        if (self.lon is None) != (self.lat is None):
            raise ValueError(f"{self.name} needs both lon and lat")
        return self


class Fit(Checked):
    """How patches are made from cases."""

    series: Literal["infected", "cumulative"] = "infected"
    days: int = Field(default=28, ge=2, le=3660)
    under_reporting: float = Field(default=1, ge=1, le=1000)
    growth: Growth | None = None
    growth_sd: Growth | None = None


class Files(Checked):
    """Paths are relative to the scenario's file."""

    areas: str | None = None
    area_key: str | None = None
    cases: str | None = None
    until: date | None = None
    populations: str | None = None
    mobility: str | None = None


class Gravity(Checked):
    share: Share = 0.05
    power: float = Field(default=2, ge=0, le=10)


class Sweep(Checked):
    scenario: Label
    age: Age = "young"
    category: Category = "negligible"
    longest: Week = 52


class Study(Checked):
    title: Label = "Metapopulation risk"
    dynamics: Literal["conserving", "paper"] = "conserving"
    weeks: int = Field(default=52, ge=1, le=260)
    replicates: int = Field(default=10_000, ge=1, le=100_000)
    seed: int = Field(default=2020, ge=0, lt=2**63)
    threshold: float = Field(default=0.25, gt=0, le=1)
    elderly_share: Share = 0.158  # aged 60 and over in Brazil's census of 2022
    disease: Disease = Disease()
    patches: tuple[Patch, ...] = ()
    dispersal: tuple[tuple[Share, ...], ...] | None = None
    gravity: Gravity = Gravity()
    files: Files = Files()
    fit: Fit = Fit()
    scenarios: tuple[Scenario, ...] = Field(
        default=(Scenario(name=NO_MEASURES),), min_length=1, max_length=20
    )
    sweep: Sweep | None = None
    notes: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _check(self) -> Self:
        for kind, parts in (("patches", self.patches), ("scenarios", self.scenarios)):
            names = [one.name for one in parts]
            if twice := next((name for name in names if names.count(name) > 1), None):
                raise ValueError(f"two {kind} are named {twice}")
        if self.patches and (self.files.areas or self.files.cases or self.files.populations):
            raise ValueError("give [[patches]], or else areas and cases in [files], not both")
        if self.dispersal is not None:
            self._check_dispersal(self.dispersal)
        if sweep := self.sweep:
            own = next((one for one in self.scenarios if one.name == sweep.scenario), None)
            if own is None or not any(is_swept(one, sweep) for one in own.measures):
                raise ValueError(
                    f"sweep needs a scenario named {sweep.scenario}, with a measure that has "
                    f'exposure and age = "{sweep.age}"'
                )
        return self

    def _check_dispersal(self, rows: tuple[tuple[float, ...], ...]) -> None:
        size = len(self.patches)
        if self.files.mobility or not size:
            raise ValueError("dispersal goes with [[patches]], and in place of files.mobility")
        if {len(rows), *map(len, rows)} != {size}:
            raise ValueError(
                f"dispersal must have {size} rows of {size} numbers, as there are patches"
            )
        if np.diagonal(rows).any():
            raise ValueError("dispersal must have 0 on its diagonal")
        if (over := np.sum(rows, axis=0) > 1 + 1e-9).any():
            raise ValueError(f"dispersal sends more than all of {self.patches[over.argmax()].name}")


def is_swept(measure: Measure, sweep: Sweep) -> bool:
    return measure.exposure is not None and measure.age == sweep.age
