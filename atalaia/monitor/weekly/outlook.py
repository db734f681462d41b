"""A history's nowcast and forecast, each with its record on the history's own past weeks."""

from dataclasses import dataclass

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.monitor.weekly.model import TrackRecord


@dataclass(frozen=True, eq=False)
class Nowcast:
    """What the last weeks will count once all is reported.

    `draws` are by draw, week and place, and `quantiles` by week, place and level. The weeks are the
    history's last. The places are those of `place_weights`. The last `incomplete` weeks lack cases.
    """

    draws: Floats
    quantiles: Floats
    incomplete: int
    record: TrackRecord | None
    notes: tuple[Message, ...]


@dataclass(frozen=True, eq=False)
class WeeksAhead:
    """`quantiles` are by week, place and level, from the week after the last that has ended.

    If the history's last week is still open, that week is the first of five. `records` has one
    for each place, and `area_record` is for all the areas together.
    """

    quantiles: Floats
    records: tuple[TrackRecord | None, ...]
    area_record: TrackRecord | None
    notes: tuple[Message, ...]
