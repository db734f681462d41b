"""The analyses that a night can run for a syndrome."""

from dataclasses import replace
from datetime import date, timedelta
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from atalaia.core.messages import Message
from atalaia.scan.models import MODELS
from atalaia.scan.period import Kind, Period
from atalaia.scan.settings import (
    Combination,
    Model,
    Overlap,
    Penalty,
    Rates,
    ScanSettings,
    Secondary,
    WindowKind,
)
from atalaia.settings.method_faults import first_fault
from atalaia.sim.checked import KEEP_MESSAGE

Comparison = Literal["official", "official_and_symptomatic", "tests"]
# No age is stored. It is listed so that it can be refused with a reason.
Values = Literal["severity", "delay", "age"]

STUDY = "study"
_DROPS: dict[str, object] = {
    "model": "permutation",
    "time": "prospective",
    "rates": "low",
    "comparison": "official",
    "window_days": 112,
    "min_days": 3,
    "max_days": 28,
    "lag_days": 7,
    "adjust_weekday": True,
    "recurrence_days": 365,
    "replicates": 999,
    "max_risk": 0.5,
    "overlap": "none",
}
# The section [nightly] sets the study's analysis. Each preset lists what it changes in that.
PRESETS: dict[str, dict[str, object]] = {
    STUDY: {},
    "nyc": {
        "title": Message("method.nyc_title", "emerging clusters"),
        "model": "permutation",
        "time": "prospective",
        "comparison": "official",
        "window_days": 365,
        "min_days": 2,
        "max_days": 30,
        "adjust_weekday": True,
        "recurrence_days": 100,
        "min_cases": 3,
    },
    "area_drops": {
        **_DROPS,
        "title": Message("method.area_drops_title", "areas whose reports drop"),
        "drops": "areas",
    },
    "unit_drops": {
        **_DROPS,
        "title": Message("method.unit_drops_title", "units whose reports drop"),
        "drops": "units",
    },
}


class AreaRisk(BaseModel):
    """A relative risk that is known beforehand, of one area or else of the whole city."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    area: str | None = Field(default=None, min_length=1)
    risk: float = Field(ge=0.001, le=1000)
    start: date | None = None
    end: date | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        Period(start=self.start, end=self.end)
        return self


class Method(BaseModel):
    """One analysis. docs/reference/settings.md describes each field."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    preset: Literal["study", "nyc", "area_drops", "unit_drops"] = "study"
    title: Annotated[str, Field(max_length=80, pattern=r"^[^\x00-\x1f]*$"), KEEP_MESSAGE] = ""
    model: Model = "bernoulli"
    time: Kind | None = None
    comparison: Comparison = "official"
    count_discarded: bool = False
    window_days: int = Field(default=14, ge=1, le=3660)
    min_days: int = 1
    max_days: int | None = None
    lag_days: int = 0
    adjust_weekday: bool = False
    trend: float | Literal["auto"] | None = None
    recurrence_days: float | None = None
    min_cases: int = ScanSettings.min_cases
    min_risk: float | None = None
    max_share: float = ScanSettings.max_share
    max_radius_m: float | None = None
    overlap: Overlap = ScanSettings.overlap
    replicates: int = ScanSettings.replicates
    seed: int = ScanSettings.seed
    alpha: float = ScanSettings.alpha
    window: WindowKind = ScanSettings.window
    ellipses: tuple[tuple[float, int], ...] = ScanSettings.ellipses
    penalty: Penalty = ScanSettings.penalty
    network: Literal["areas", "streets"] = "areas"
    streets: str | None = Field(default=None, pattern=r"^[^\x00-\x1f]+$")
    nearest: int = ScanSettings.nearest
    restriction: float = ScanSettings.restriction
    grid_m: float | None = Field(default=None, ge=50, le=10**6)
    rates: Rates = ScanSettings.rates
    max_risk: float | None = None
    secondary: Secondary = ScanSettings.secondary
    iterations: int = ScanSettings.iterations
    cutoff: float = ScanSettings.cutoff
    gini_shares: tuple[float, ...] = ScanSettings.gini_shares
    max_reported_share: float | None = None
    adjust_time: bool = False
    adjust_space: bool = False
    known_risks: tuple[AreaRisk, ...] = ()
    combine: Combination | None = None
    values: Values | None = None
    drops: Literal["areas", "units"] | None = None

    @property
    def makes_zones(self) -> bool:
        """Low rates and values do not say where to test."""
        return self.rates != "low" and self.values is None

    @property
    def is_flexible(self) -> bool:
        return self.window in ("flexible", "restricted")

    @property
    def joins_areas(self) -> bool:
        """Whether its windows grow from an area to those that touch it."""
        return self.is_flexible or (self.window, self.network) == ("network", "areas")

    @property
    def is_by_area(self) -> bool:
        """Whether it scans areas even when every record has a position."""
        return self.joins_areas or MODELS[self.model].has_population

    @property
    def level(self) -> float:
        """The p-value that a significant cluster is below."""
        if self.recurrence_days:
            # A cluster is significant at the stated recurrence itself, not only above it.
            return 1 / self.recurrence_days + 0.5 / (self.replicates + 1)
        return self.alpha

    @property
    def uses_reports(self) -> bool:
        as_controls = MODELS[self.model].has_controls and self.time is None
        return as_controls or self.comparison == "official_and_symptomatic"

    def scan(self) -> ScanSettings:
        names = set(ScanSettings.__dataclass_fields__)
        return ScanSettings(**self.model_dump(include=names, exclude_none=True))

    def side_scan(self) -> ScanSettings:
        """For the comparisons that check a zone. They search the same windows for high rates."""
        return replace(self.scan(), rates="high", secondary="hierarchical")

    def days(self, night: date) -> tuple[date, date]:
        """The first and the last day that a night scans."""
        last = night - timedelta(self.lag_days)
        return last - timedelta(self.window_days - 1), last

    def period(self, night: date) -> Period:
        own = self.model_dump(include=set(Period.__dataclass_fields__))
        return Period(start=self.days(night)[0], end=night, **own)

    def checked(self) -> Self:
        """Raises ValueError, so that a fault shows when the settings are read, not at night."""
        if not 0 <= self.lag_days <= 3660:
            raise ValueError(Message("method.lag_days", "lag_days must be from 0 to 3660"))
        if fault := first_fault(self):
            raise ValueError(fault)
        period, scan = self.period(date(2020, 1, 1)), self.scan()
        period.check_model(self.model, has_covariates=False)
        if self.time is not None:
            period.lengths(len(period.edges(*self.days(date(2020, 1, 1)))) - 1)
        if (self.recurrence_days or 0) > scan.replicates + 1:
            raise ValueError(
                Message(
                    "method.recurrence_too_long",
                    "recurrence_days is more than the replicates can show",
                )
            )
        has_controls = MODELS[self.model].has_controls
        if has_controls and self.time and self.comparison != "tests":
            # A participant who is well is dated by their last report. So nearly every control
            # would fall on the last day.
            raise ValueError(
                Message(
                    "method.bernoulli_needs_tests",
                    'the Bernoulli model over time needs comparison = "tests"',
                )
            )
        if self.count_discarded and (has_controls or self.comparison == "tests"):
            raise ValueError(
                Message(
                    "method.count_discarded",
                    "count_discarded is for a scan of cases alone, whether tested or not",
                )
            )
        return self
