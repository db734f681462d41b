"""The weekly picture, as it is stored and shown. docs/methods/weekly.md describes each part."""

from datetime import date
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from atalaia.core.weeks import WeekSystem
from atalaia.monitor.weekly.history import Counted, Total
from atalaia.monitor.weekly.options import WeeklyOptions
from atalaia.sim.checked import Checked, Result, Text

LEVELS = (0.025, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.975)
LOW_90, LOW_50, MEDIAN, HIGH_50, HIGH_90 = 1, 3, 4, 5, 7
WEEKS_AHEAD = 4

# A value for each of LEVELS.
Quantiles = tuple[float, ...]
PlaceKind = Literal["city", "district", "area"]
Level = Literal["unknown", "usual", "watch", "high", "very_high"]
Direction = Literal["unknown", "falling", "steady", "rising"]


class SerialInterval(Checked):
    """The days from one case's onset to the onset of a case that it causes."""

    mean_days: float = Field(gt=1, le=60)
    sd_days: float = Field(gt=0, le=60)
    source: str = ""


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True)


class Channel(_Part):
    """The usual cases of each of the picture's weeks, and then of the WEEKS_AHEAD after them.

    A week has None if the records have it in too few earlier years.
    """

    low: tuple[float | None, ...]
    middle: tuple[float | None, ...]
    high: tuple[float | None, ...]


class Reproduction(_Part):
    """Rt in the week that begins on `week`, with its 90% interval."""

    week: date
    low: float
    median: float
    high: float


class TrackRecord(_Part):
    """How past forecasts or nowcasts did, beside no change or the uncorrected counts.

    `score_ratio` is their weighted interval score over the rival's, so under 1 is better.
    `held_90` is the share of the counts that fell within the 90% band.
    """

    weeks: int
    first: date
    last: date
    score_ratio: float
    held_90: float


class PlaceWeeks(_Part):
    """One place. `cases` and each of `totals` have a value for each of the picture's weeks.

    `nowcast` is for the last of those weeks, and is empty if no delays are known. `forecast`
    begins with the week after the picture's `latest`, and is empty if there is too little past.
    The level and the direction are those of the picture's `level_week`.
    """

    kind: PlaceKind
    key: str
    name: str
    district: str = ""
    population: float | None = None
    cases: tuple[int, ...]
    totals: dict[Total, tuple[int, ...]] = {}
    nowcast: tuple[Quantiles, ...] = ()
    forecast: tuple[Quantiles, ...] = ()
    forecast_record: TrackRecord | None = None
    channel: Channel | None = None
    reproduction: tuple[Reproduction, ...] = ()
    level: Level = "unknown"
    level_before: Level = "unknown"
    direction: Direction = "unknown"


class WeeklyPicture(Result):
    """`weeks` are the first days of the weeks shown, and `latest` is the last that has ended.

    The last `incomplete` weeks still lack cases. `areas` are in the order of the polygons.
    `area_record` is that of all the areas' forecasts together. `level_week` is `latest`, unless
    that week is incomplete and has no nowcast. The records do not cover the `missing` weeks.
    """

    title: Text
    notes: tuple[Text, ...] = ()
    system: WeekSystem
    counted: Counted
    as_of: date
    weeks: tuple[date, ...]
    latest: date
    incomplete: int
    level_week: date | None = None
    missing: tuple[date, ...] = ()
    options: WeeklyOptions = WeeklyOptions()
    channel_form: Literal["quartiles", "mean"] = "quartiles"
    channel_years: tuple[int, ...] = ()
    serial_interval: SerialInterval | None = None
    city: PlaceWeeks
    districts: tuple[PlaceWeeks, ...] = ()
    areas: tuple[PlaceWeeks, ...] = ()
    area_record: TrackRecord | None = None
    nowcast_record: TrackRecord | None = None

    @property
    def names(self) -> list[str]:
        return [area.name for area in self.areas]
