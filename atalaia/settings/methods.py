"""The analyses that a night can run for a syndrome."""

from datetime import date, timedelta
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field

from atalaia.core.messages import Message
from atalaia.scan.period import Kind, Period
from atalaia.scan.settings import Model, Overlap, ScanSettings
from atalaia.sim.checked import KEEP_MESSAGE

Comparison = Literal["official", "official_and_symptomatic", "tests"]

STUDY = "study"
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
}


class Method(BaseModel):
    """One analysis. docs/reference/settings.md describes each field."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    preset: Literal["study", "nyc"] = "study"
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

    @property
    def uses_reports(self) -> bool:
        as_controls = self.model == "bernoulli" and self.time is None
        return as_controls or self.comparison == "official_and_symptomatic"

    def scan(self) -> ScanSettings:
        return ScanSettings(**self.model_dump(include=set(ScanSettings.__dataclass_fields__)))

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
        if self.model == "bernoulli" and self.time and self.comparison != "tests":
            # A participant who is well is dated by their last report. So nearly every control
            # would fall on the last day.
            raise ValueError(
                Message(
                    "method.bernoulli_needs_tests",
                    'the Bernoulli model over time needs comparison = "tests"',
                )
            )
        if self.count_discarded and (self.model == "bernoulli" or self.comparison == "tests"):
            raise ValueError(
                Message(
                    "method.count_discarded",
                    "count_discarded is for a scan of cases alone, whether tested or not",
                )
            )
        return self
