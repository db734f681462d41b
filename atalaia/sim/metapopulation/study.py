"""What a metapopulation file may say. docs/reference/scenario-files.md describes each key."""

from collections import Counter
from datetime import date
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.sim.checked import Checked, Label, Latitude, Longitude, People, Share, Text

Category = Literal["critical", "high", "considerable", "negligible"]
DiseaseName = Literal["covid_19", "influenza", "dengue", "chikungunya", "zika"]
Age = Literal["young", "elderly"]
Week = Annotated[int, Field(ge=0, le=260)]
Growth = Annotated[float, Field(ge=0, le=1000)]

NO_MEASURES = Message("metapopulation.no_measures", "No measures")


class ByAge(Checked):
    young: Share
    elderly: Share

    def array(self) -> Floats:
        return np.array([self.young, self.elderly])


class MetapopulationDisease(Checked):
    """The defaults are the paper's, for COVID-19. A workflow replaces them by those of `preset`."""

    preset: DiseaseName | None = None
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
            raise ValueError(
                Message(
                    "metapopulation.no_exposure", "the usual exposure of the young must be above 0"
                )
            )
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
            raise ValueError(
                Message(
                    "metapopulation.empty_measure", "a measure sets exposure, travel or fatality"
                )
            )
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
                Message(
                    "metapopulation.patch_too_full",
                    "{name} has more infected, immune or elderly than its population",
                    name=self.name,
                )
            )
        if (self.lon is None) != (self.lat is None):
            raise ValueError(
                Message(
                    "metapopulation.half_a_position",
                    "{name} needs both lon and lat",
                    name=self.name,
                )
            )
        return self


class Fit(Checked):
    """How patches are made from cases."""

    trend: Literal["relaxing", "constant"] | None = None
    relaxation: Share | None = None
    series: Literal["infected", "cumulative"] = "infected"
    days: int = Field(default=28, ge=2, le=3660)
    under_reporting: float = Field(default=1, ge=1, le=1000)
    growth: Growth | None = None
    growth_sd: Growth | None = None

    @property
    def is_constant(self) -> bool:
        """A key that only constant growth has asks for it, as `trend` does."""
        return self.trend == "constant" or bool(
            self.model_dump(
                include={"series", "days", "growth", "growth_sd"}, exclude_defaults=True
            )
        )


class MetapopulationFiles(Checked):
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


class MetapopulationStudy(Checked):
    title: Label = Message("metapopulation.title", "Metapopulation risk")
    dynamics: Literal["conserving", "paper"] = "conserving"
    weeks: int = Field(default=52, ge=1, le=260)
    replicates: int = Field(default=10_000, ge=1, le=100_000)
    seed: int = Field(default=2020, ge=0, lt=2**63)
    threshold: float = Field(default=0.25, gt=0, le=1)
    elderly_share: Share = 0.158  # aged 60 and over in Brazil's census of 2022
    disease: MetapopulationDisease = MetapopulationDisease()
    patches: tuple[Patch, ...] = ()
    dispersal: tuple[tuple[Share, ...], ...] | None = None
    gravity: Gravity = Gravity()
    files: MetapopulationFiles = MetapopulationFiles()
    fit: Fit = Fit()
    scenarios: tuple[Scenario, ...] = Field(
        default=(Scenario(name=NO_MEASURES),), min_length=1, max_length=20
    )
    sweep: Sweep | None = None
    notes: tuple[Text, ...] = ()

    @property
    def relaxes(self) -> bool:
        """Whether the epidemic follows the forecast, and then its growth relaxes."""
        return not (self.patches or self.dynamics == "paper" or self.fit.is_constant)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if (self.fit.trend == "relaxing" or self.fit.relaxation is not None) and not self.relaxes:
            raise ValueError(
                Message(
                    "metapopulation.cannot_relax",
                    "growth relaxes only when it is fitted to cases, with the conserving dynamics, "
                    "and with none of series, days, growth and growth_sd in [fit]",
                )
            )
        for kind, parts in (("patches", self.patches), ("scenarios", self.scenarios)):
            names = Counter(one.name for one in parts)
            if twice := next((name for name, count in names.items() if count > 1), None):
                raise ValueError(
                    Message(
                        "metapopulation.named_twice",
                        "two {section} are named {name}",
                        section=kind,
                        name=twice,
                    )
                )
        if self.patches and (self.files.areas or self.files.cases or self.files.populations):
            raise ValueError(
                Message(
                    "metapopulation.patches_and_files",
                    "give [[patches]], or else areas and cases in [files], not both",
                )
            )
        if self.dispersal is not None:
            self._check_dispersal(self.dispersal)
        if sweep := self.sweep:
            own = next((one for one in self.scenarios if one.name == sweep.scenario), None)
            if own is None or not any(is_swept(one, sweep) for one in own.measures):
                raise ValueError(
                    Message(
                        "metapopulation.nothing_to_sweep",
                        "sweep needs a scenario named {name}, with a measure that has exposure and "
                        'age = "{age}"',
                        name=sweep.scenario,
                        age=sweep.age,
                    )
                )
        return self

    def _check_dispersal(self, rows: tuple[tuple[float, ...], ...]) -> None:
        size = len(self.patches)
        if self.files.mobility or not size:
            raise ValueError(
                Message(
                    "metapopulation.dispersal_misplaced",
                    "dispersal goes with [[patches]], and in place of files.mobility",
                )
            )
        if {len(rows), *map(len, rows)} != {size}:
            raise ValueError(
                Message(
                    "metapopulation.dispersal_shape",
                    "dispersal must have {n:d} rows of {n:d} numbers, as there are patches",
                    n=size,
                )
            )
        if np.diagonal(rows).any():
            raise ValueError(
                Message(
                    "metapopulation.dispersal_diagonal", "dispersal must have 0 on its diagonal"
                )
            )
        if (over := np.sum(rows, axis=0) > 1 + 1e-9).any():
            raise ValueError(
                Message(
                    "metapopulation.dispersal_too_large",
                    "dispersal sends more than all of {name}",
                    name=self.patches[over.argmax()].name,
                )
            )


def is_swept(measure: Measure, sweep: Sweep) -> bool:
    return measure.exposure is not None and measure.age == sweep.age
