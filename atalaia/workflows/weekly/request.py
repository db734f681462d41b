"""What a user can ask of a weekly picture, whether it is of a table or of a city."""

import os
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import TYPE_CHECKING, Literal, TypedDict

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.weeks import WeekSystem
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.values.days import EARLIEST_DAY
from atalaia.monitor.weekly.history import Counted
from atalaia.monitor.weekly.model import SerialInterval
from atalaia.monitor.weekly.options import WeeklyOptions
from atalaia.settings.documents import checked

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


class WeeklyRequest(TypedDict, total=False):
    """The keywords of `weekly_situation`, which describes them. None stands for the default."""

    out: str | os.PathLike[str] | None
    areas: "GeoDataFrame | File | None"
    area_key: str | None
    district_key: str | None
    crs: str | int | None
    as_of: date | None
    weeks: WeekSystem | None
    count: Counted | None
    disease: str | None
    serial_interval: tuple[float, float] | None
    leave_out_years: Sequence[int] | None
    channel: Literal["quartiles", "mean"] | None
    reading: Reading | None


def check_request(request: WeeklyRequest) -> None:
    if unknown := sorted(request.keys() - WeeklyRequest.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    # A table by week may be asked for up to the end of the present week.
    latest = datetime.now(UTC).date() + timedelta(7)
    as_of = request.get("as_of")
    if as_of and not EARLIEST_DAY.toordinal() <= as_of.toordinal() <= latest.toordinal():
        raise InputError(
            Message(
                "weekly_request.bad_day",
                "--as-of is {day}, which is in the future or before 1900.",
                day=as_of,
            )
        )


def options_of(request: WeeklyRequest, usual: WeeklyOptions) -> WeeklyOptions:
    asked = {
        "weeks": request.get("weeks"),
        "counted": request.get("count"),
        "channel": request.get("channel"),
        "leave_out_years": request.get("leave_out_years"),
    }
    values = usual.model_dump() | {name: one for name, one in asked.items() if one is not None}
    return checked(WeeklyOptions, values, Message("weekly_request.options", "The options"))


def given_interval(request: WeeklyRequest) -> SerialInterval | None:
    if (given := request.get("serial_interval")) is None:
        return None
    mean_days, sd_days = given
    return checked(
        SerialInterval, {"mean_days": mean_days, "sd_days": sd_days}, "--serial-interval"
    )
