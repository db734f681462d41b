"""What a vaccination file may say. docs/reference/scenario-files.md describes each key."""

from typing import Annotated, Literal, Self, TypeVar

from pydantic import BeforeValidator, Field, model_validator

from atalaia.core.messages import Message
from atalaia.sim.checked import Checked, Label, Latitude, Longitude, People, Share, Text

BANDS = ("0-9", "10-19", "20-29", "30-39", "40-49", "50-59", "60-69", "70-79", "80+")

Item = TypeVar("Item")
_one_or_more = BeforeValidator(lambda given: [given] if isinstance(given, int | float) else given)
Some = Annotated[tuple[Item, ...], Field(min_length=1, max_length=12), _one_or_more]
ByBand = Annotated[tuple[Item, ...], Field(min_length=len(BANDS), max_length=len(BANDS))]
Rate = Annotated[float, Field(ge=0, le=1000)]
Percent = Annotated[float, Field(ge=0, le=100)]
R0 = Annotated[float, Field(gt=0, le=30)]


class Population(Checked):
    """The defaults are Brazil's, from the paper's Table S4."""

    size: Annotated[People, Field(gt=0)] | None = None
    ages: ByBand[Annotated[float, Field(gt=0, le=1)]] = (
        *(0.13679427, 0.14659641, 0.1562808667, 0.1580315267, 0.1344392667),
        *(0.11489118, 0.07949242, 0.04140749, 0.01956642),
    )
    workers: Share = 0.01250014
    travellers: People = 0
    immune: ByBand[Share] = (0,) * len(BANDS)
    infectious: float = Field(default=0.001, ge=0, le=0.5)
    lon: Longitude | None = None
    lat: Latitude | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if abs((total := sum(self.ages) + self.workers) - 1) > 0.05:
            raise ValueError(
                Message(
                    "vaccination.bad_shares",
                    "ages and workers must add up to about 1, not {total:.3g}",
                    total=total,
                )
            )
        if (self.lon is None) != (self.lat is None):
            raise ValueError(Message("vaccination.half_a_position", "it needs both lon and lat"))
        return self


class VaccinationDisease(Checked):
    """The defaults are the paper's Table S3."""

    latent_days: float = Field(default=4.4, ge=0.5, le=100)
    infectious_days: float = Field(default=5, ge=0.5, le=100)
    susceptibility: ByBand[Share] = (0.4, 0.38, 0.79, 0.86, 0.8, 0.82, 0.88, 0.74, 0.74)
    worker_susceptibility: Share = 0.08
    fatality_percent: ByBand[Percent] = (0.001, 0.003, 0.01, 0.04, 0.12, 0.4, 1.36, 4.55, 15.24)
    worker_fatality_percent: Percent = 0.019
    import_rate: Share = 0.00016
    masks: Share = 0.757


class Contacts(Checked):
    """With none of these, the matrix is generated."""

    file: str | None = None
    matrix: ByBand[ByBand[Rate]] | None = None
    country: Label | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(one is not None for one in vars(self).values()) > 1:
            raise ValueError(
                Message("vaccination.two_matrices", "give one of file, matrix and country")
            )
        return self


class Vaccine(Checked):
    action: Literal["all-or-nothing", "leaky"] = "all-or-nothing"
    efficacy: Share = 0.9
    coverage: Some[Share] = (0.1, 0.2, 0.3, 0.4, 0.5)
    refusal: Share = 0.3


class Quarantine(Checked):
    days: Some[Annotated[int, Field(ge=0, le=60)]] = (0, 7, 14, 21, 28)
    escape: Some[Share] | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(set(self.days)) < len(self.days):
            raise ValueError(Message("vaccination.length_twice", "days has a length twice"))
        if self.escape is not None and len(self.escape) != len(self.days):
            raise ValueError(
                Message("vaccination.escape_shares", "escape needs a share for each of days")
            )
        return self


class Herd(Checked):
    r0: R0 = 5
    efficacy: Some[Annotated[float, Field(gt=0, le=1)]] = (0.5, 0.6, 0.7, 0.8, 0.9, 1)


class VaccinationFiles(Checked):
    areas: str | None = None
    area_key: str | None = None


class VaccinationStudy(Checked):
    title: Label = Message("vaccination.title", "Quarantine and vaccination")
    days: int = Field(default=365, ge=1, le=1100)
    r0: Some[R0] = (1.15, 1.5, 1.8)
    population: Population = Population()
    disease: VaccinationDisease = VaccinationDisease()
    contacts: Contacts = Contacts()
    vaccine: Vaccine = Vaccine()
    quarantine: Quarantine = Quarantine()
    herd: Herd = Herd()
    files: VaccinationFiles = VaccinationFiles()
    notes: tuple[Text, ...] = ()
