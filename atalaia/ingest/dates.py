"""Days as files write them. The order of day and month is settled for a whole column."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import cached_property
from zoneinfo import ZoneInfo

_TIME = r"(?:[ T]\d{1,2}:\d\d(?::\d\d)?(?: ?[AP]M)?)?"
_YEAR_LAST = re.compile(rf"(\d\d?)[/.-](\d\d?)[/.-](\d{{4}}){_TIME}", re.ASCII)
_YEAR_FIRST = re.compile(rf"(\d{{4}})[/.-](\d\d?)[/.-](\d\d?){_TIME}", re.ASCII)


class DayReader:
    """`whole_column` gives every cell of the column, and is called only if the order is in doubt.

    >>> read = DayReader(ZoneInfo("America/Recife"), lambda: ["05/03/2020", "25/03/2020"]).read
    >>> str(read("05/03/2020")), str(read("2020-03-06T01:30:00Z"))
    ('2020-03-05', '2020-03-05')
    """

    def __init__(self, zone: ZoneInfo, whole_column: Callable[[], Iterable[str]]) -> None:
        self._zone, self._whole_column = zone, whole_column

    def read(self, text: str) -> date:
        """The local day. Raises ValueError with the cause."""
        if found := _YEAR_LAST.fullmatch(text):
            first, second, year = map(int, found.groups())
            month, day = (second, first) if first == second or self._day_first else (first, second)
            text = f"{year:04}-{month:02}-{day:02}"
        elif found := _YEAR_FIRST.fullmatch(text):
            text = "{:0>4}-{:0>2}-{:0>2}".format(*found.groups())
        try:
            moment = datetime.fromisoformat(text)
            return (moment.astimezone(self._zone) if moment.tzinfo else moment).date()
        except (ValueError, OverflowError):
            raise ValueError("is not a day such as 2020-05-31 or 31/05/2020.") from None

    @cached_property
    def _day_first(self) -> bool:
        found = [match for text in self._whole_column() if (match := _YEAR_LAST.fullmatch(text))]
        day_first, month_first = (any(int(one[part]) > 12 for one in found) for part in (1, 2))
        if day_first == month_first:
            doubt = "both ways" if day_first else "so that either could be the day"
            raise ValueError(f"has day and month written {doubt}. Write dates as 2020-05-31.")
        return day_first
