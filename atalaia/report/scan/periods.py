"""The days that each layer of a scan's map stands for, read from its result.json."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from atalaia.core.messages import Message
from atalaia.core.types import JsonObject
from atalaia.report.weeks import period

Days = tuple[date, date]

_UNDATED = Message("period.undated", "The whole period of the table")


@dataclass(frozen=True)
class LayerPeriods:
    """A scan in space and time reads many days, and each of its clusters has only some of them."""

    result: JsonObject

    @property
    def scanned(self) -> Days | None:
        """All the days that were scanned, or None if they are not known."""
        if own := _days(self.result.get("settings", {})):
            return own
        if run := self.result.get("run"):
            return _days({"start": run["first_day"], "end": run.get("last_day", run["day"])})
        return None

    @property
    def zones(self) -> Message:
        return self.of(self.result["zones"])

    @property
    def clusters(self) -> Message:
        return self.of(self.result["clusters"])

    @property
    def ground(self) -> Message:
        """The counts under the zones are for the days of one cluster."""
        return self.of(self.result["clusters"][self.ground_rank - 1 : self.ground_rank])

    @property
    def ground_rank(self) -> int:
        clusters = self.result["clusters"]
        return leading_rank(
            [bool(one.get("significant")) and one.get("rate") != "low" for one in clusters]
        )

    @property
    def is_ground_narrowed(self) -> bool:
        return self.ground != self.of([])

    def before(self, days: int) -> Message:
        """So many days before the first that was scanned."""
        if self.scanned is None:
            return _UNDATED
        return period(self.scanned[0] - timedelta(days), self.scanned[0] - timedelta(1))

    def of_ranks(self, ranks: Iterable[int]) -> Message:
        return self.of(self.result["clusters"][rank - 1] for rank in ranks)

    def of(self, records: Iterable[JsonObject]) -> Message:
        """The days of some clusters or zones, from the first of any to the last of any."""
        spans = {_days(one) or self.scanned for one in records} or {self.scanned}
        if not (known := [one for one in spans if one]):
            return _UNDATED
        whole = period(min(one[0] for one in known), max(one[1] for one in known))
        if len(known) == 1:
            return whole
        return Message("period.each_its_own", "Each has its own days, within {days}", days=whole)


def leading_rank(are_raised: Sequence[bool]) -> int:
    """The first cluster that is significant and not low, as plans follow it; or else the first."""
    return next((rank for rank, is_raised in enumerate(are_raised, 1) if is_raised), 1)


def _days(record: JsonObject) -> Days | None:
    if not (record.get("start") and record.get("end")):
        return None
    return date.fromisoformat(record["start"]), date.fromisoformat(record["end"])
