"""The [weekly] section. docs/methods/weekly.md explains what each option changes."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from atalaia.core.messages import Message
from atalaia.core.weeks import WeekSystem
from atalaia.monitor.weekly.history import Counted
from atalaia.sim.checked import Checked

_Year = Annotated[int, Field(ge=1900, le=2200)]


class WeeklyOptions(Checked):
    """How weeks are counted, compared with earlier years, and given a level.

    The incidences are cases a week per 100,000 residents.
    """

    weeks: WeekSystem = "epidemiological"
    counted: Counted = "probable"
    late_weeks: int | None = Field(default=None, ge=0, le=26)

    channel: Literal["quartiles", "mean"] = "quartiles"
    channel_years: int = Field(default=5, ge=2, le=30)
    least_years: int = Field(default=3, ge=2, le=30)
    leave_out_years: tuple[_Year, ...] = ()

    level_weeks: int = Field(default=3, ge=1, le=8)
    min_cases: int = Field(default=10, ge=1, le=10**6)
    high_incidence: float = Field(default=25, gt=0, le=10**5)
    very_high_incidence: float = Field(default=75, gt=0, le=10**5)

    alert_from: Literal["watch", "high", "very_high", "never"] = "high"
    alert_places: tuple[Literal["city", "district", "area"], ...] = ("city", "district", "area")
    alert_falls: bool = False

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.least_years > self.channel_years:
            raise ValueError(
                Message("weekly.least_years", "least_years is more than channel_years")
            )
        if self.high_incidence > self.very_high_incidence:
            raise ValueError(
                Message("weekly.incidence_order", "high_incidence is more than very_high_incidence")
            )
        return self
