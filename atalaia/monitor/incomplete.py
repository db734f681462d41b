"""The last days, whose cases have not all been notified yet."""

from dataclasses import dataclass
from datetime import date, timedelta

_USUAL_LATE_WEEKS = 1


@dataclass(frozen=True)
class Incomplete:
    """The days from `first` on still lack cases.

    That is known `by_delays` of the city's own records, or else it is assumed.
    """

    first: date
    by_delays: bool


def assumed_incomplete(as_of: date, late_weeks: int | None = None) -> Incomplete:
    """The last seven days, or seven for each of `late_weeks`.

    >>> assumed_incomplete(date(2024, 3, 9))
    Incomplete(first=datetime.date(2024, 3, 3), by_delays=False)
    """
    weeks = _USUAL_LATE_WEEKS if late_weeks is None else late_weeks
    return Incomplete(as_of - timedelta(7 * weeks - 1), by_delays=False)
