"""What atalaia.toml may say. docs/settings.md describes each setting."""

from datetime import date, datetime, time
from typing import Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    IPvAnyNetwork,
    field_validator,
    model_validator,
)

from atalaia.scan.settings import Overlap, ScanSettings
from atalaia.settings.syndromes import PRESETS, SYMPTOMS, Name, Syndrome

Comparison = Literal["official", "official_and_symptomatic", "tests"]


class _Section(BaseModel):
    # A misspelt setting is an error, never a silent default.
    model_config = ConfigDict(extra="forbid", frozen=True)


class Nightly(_Section):
    at: time = time(2)
    watch: tuple[Name, ...] = Field(default=("sindrome_gripal",), min_length=1)
    comparison: Comparison = "official"
    window_days: int = Field(default=14, ge=1, le=3660)
    max_share: float = ScanSettings.max_share
    max_radius_m: float | None = None
    overlap: Overlap = ScanSettings.overlap
    replicates: int = ScanSettings.replicates
    seed: int = ScanSettings.seed
    alpha: float = ScanSettings.alpha
    scheduler: str | None = None

    def scan(self) -> ScanSettings:
        return ScanSettings(**self.model_dump(include=set(ScanSettings.__dataclass_fields__)))

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.scan()
        if self.at.tzinfo is not None:
            raise ValueError("at is in the city's time zone, and takes no offset")
        if len(set(self.watch)) < len(self.watch):
            raise ValueError("watch names a syndrome twice")
        return self


class Reports(_Section):
    consent_version: str = Field(default="1", pattern=r"^[\w. -]{1,40}$")
    keep_days: int = Field(default=400, ge=1, le=36_500)
    extra_symptoms: tuple[Name, ...] = ()


class Server(_Section):
    trusted_proxies: tuple[IPvAnyNetwork, ...] = ()
    enrolments_an_hour: int = Field(default=120, ge=1)


class Settings(_Section):
    name: str = Field(default="Atalaia", min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]*$")
    timezone: str
    area_key: str | None = None
    nightly: Nightly = Nightly()
    reports: Reports = Reports()
    server: Server = Server()
    syndromes: dict[Name, Syndrome] = {}

    @property
    def zone(self) -> ZoneInfo:
        return ZoneInfo(self.timezone)

    @property
    def symptoms(self) -> tuple[str, ...]:
        return (*SYMPTOMS, *self.reports.extra_symptoms)

    @property
    def definitions(self) -> dict[str, Syndrome]:
        return PRESETS | self.syndromes

    def today(self) -> date:
        """The city's day, which is not always the server's."""
        return datetime.now(self.zone).date()

    @field_validator("timezone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        try:
            ZoneInfo(name)
        except (KeyError, ValueError, OSError):
            raise ValueError(f"{name!r} is not a time zone, such as America/Recife") from None
        return name

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if unknown := set(self.nightly.watch) - set(self.definitions):
            known = ", ".join(self.definitions)
            raise ValueError(f"nightly.watch names {min(unknown)}, which is not one of {known}")
        used = {s for one in self.syndromes.values() for group in one.criteria for s in group.of}
        if unknown := used - set(self.symptoms):
            raise ValueError(f"the symptom {min(unknown)} is not in reports.extra_symptoms")
        if self.reports.keep_days < self.nightly.window_days:
            raise ValueError("reports.keep_days is shorter than nightly.window_days")
        return self
