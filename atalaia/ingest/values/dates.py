"""Days as files write them. The order of day and month is settled for a whole column."""

import re
from collections.abc import Callable, Collection
from datetime import date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from atalaia.core.messages import Message
from atalaia.ingest.reading import DateOrder
from atalaia.ingest.values.text import as_text, plain

_TIME = (
    r"(?:(?:T|,? +)(?P<hour>\d\d?)[:h](?P<minute>\d\d)(?::\d\d(?:[.,]\d+)?)?"
    r"(?: ?(?P<half>[AP])M)? ?(?:(?P<utc>Z|UTC|GMT)|(?P<offset>[+-]\d\d(?::?\d\d)?))?)?"
)
_YEAR_LAST, _YEAR_FIRST, _DAY_AND_NAME, _NAME_AND_DAY = (
    re.compile(pattern + _TIME, re.ASCII | re.IGNORECASE)
    for pattern in (
        r"(\d\d?)([/.-])(\d\d?)\2(\d{4}|\d\d)",
        r"(\d{4})[/.-](\d\d?)[/.-](\d\d?)",
        r"(\d\d?)o?(?: de |[ /.-]?)([a-z]{3,9})\.?(?: de |, |[ /.-]?)(\d{4}|\d\d)",
        r"([a-z]{3,9})\.? (\d\d?),? (\d{4})",
    )
)
_ENGLISH = "january february march april may june july august september october november december"
_PORTUGUESE = "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro"
_SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre"
_MONTHS = f"{_ENGLISH} {_PORTUGUESE} dezembro {_SPANISH} diciembre".split()
# As SIM and SINASC write days. Read as a number, 05032020 loses its first digit.
_DIGITS = re.compile(r"(\d\d?)(\d\d)((?:19|20)\d\d)(?:\.0)?", re.ASCII)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?", re.ASCII)
# 1980 to 2079. Days counted from 1960 or 1970, as SAS, Stata and R count them, fall below.
_SERIALS = range(29221, 65746)
_SERIAL_ZERO = date(1899, 12, 30)
_ASK = Message(
    "dates.give_order", "Give --date-order day-first or month-first, or write dates as 2020-05-31."
)
_NOT_A_DAY = Message("dates.not_a_day", "is not a day such as 2020-05-31 or 31/05/2020.")
_FORMS = {
    "serials": Message("dates.serials", "spreadsheet serials, from 1900"),
    "month names": Message("dates.month_names", "months by name"),
    "year-first": Message("dates.year_first", "year first"),
    "day-first": Message("dates.day_first", "day-first"),
    "month-first": Message("dates.month_first", "month-first"),
}


class DoubtError(Exception):
    """The file does not show how a column is to be read, so none of it can be."""


class DayReader:
    """Reads the cells of one column of dates.

    `evidence` gives the column's distinct cells, and then those of the file's other dates. It is
    called only if a date has its year last. `usual` is the order of day and month that the file's
    system documents. With no `zone`, a time keeps its own offset, which must not be UTC.

    >>> read = DayReader(ZoneInfo("America/Recife"), lambda: [["05/03/2020", "25/03/2020"]]).read
    >>> {str(read(one)) for one in ("05/03/2020", "2020-03-06T01:30:00Z", "43895", "5 mar 2020")}
    {'2020-03-05'}
    """

    def __init__(
        self,
        zone: ZoneInfo | None,
        evidence: Callable[[], list[Collection[object]]],
        order: DateOrder | None = None,
        usual: DateOrder | None = None,
    ) -> None:
        self._zone = zone
        self._evidence = evidence
        self._given = order
        self._usual = usual
        self.forms: dict[Message, None] = {}
        self.utc_times: set[time] = set()

    def read(self, text: str) -> date:
        """The local day. Raises ValueError with the cause, or DoubtError."""
        try:
            moment = self._moment(text if text.isascii() else plain(text).replace("_", " "))
            if moment.tzinfo is None:
                return moment.date()
            if not moment.utcoffset():
                self.utc_times.add(moment.time())
                if self._zone is None:
                    raise DoubtError(
                        Message(
                            "dates.utc",
                            "has times in UTC. Give --timezone, such as America/Recife.",
                        )
                    )
            self.forms[self._zone_form] = None
            return (moment.astimezone(self._zone) if self._zone else moment).date()
        except (ValueError, OverflowError):
            raise ValueError(_NOT_A_DAY) from None

    @cached_property
    def _zone_form(self) -> Message:
        if self._zone is None:
            return Message("dates.own_zone", "times turned into days in their own zone")
        return Message("dates.in_zone", "times turned into days in {zone}", zone=self._zone)

    def _moment(self, text: str) -> datetime:
        if (found := _SERIAL.fullmatch(text)) and int(found[1]) in _SERIALS:
            self.forms[_FORMS["serials"]] = None
            return datetime.combine(_SERIAL_ZERO + timedelta(int(found[1])), time())
        if found := _YEAR_LAST.fullmatch(text):
            day, mark, month, year = found.group(1, 2, 3, 4)
            if mark == "-" and len(year) == 2 and not self._given:
                raise DoubtError(
                    Message(
                        "dates.short_years",
                        "has years of two digits, which could be first or last. {advice}",
                        advice=_ASK,
                    )
                )
            if int(day) != int(month):
                self.forms[_FORMS[self._order]] = None
                day, month = (day, month) if self._order == "day-first" else (month, day)
        elif found := _DAY_AND_NAME.fullmatch(text) or _NAME_AND_DAY.fullmatch(text):
            self.forms[_FORMS["month names"]] = None
            day, name = sorted(found.group(1, 2))
            year = found[3]
            month = str(month_number(name.lower()) or 0)
        elif found := _YEAR_FIRST.fullmatch(text):
            self.forms[_FORMS["year-first"]] = None
            year, month, day = found.group(1, 2, 3)
        elif found := _DIGITS.fullmatch(text):  # no day with its year first has month 19 or 20
            return self._moment("/".join(found.groups()))
        elif "W" not in text:  # a week is not a day
            moment = datetime.fromisoformat(text)
            self.forms[_FORMS["year-first"]] = None
            return moment
        else:
            raise ValueError
        if len(year) == 2:
            year = ("20" if int(year) < 70 else "19") + year
        return datetime.fromisoformat(f"{year}-{month:0>2}-{day:0>2}{_clock(found)}")

    @cached_property
    def _order(self) -> DateOrder:
        columns = self._evidence()
        _check_not_half_converted(columns[0])
        if self._given:
            return self._given
        for cells in columns:
            found = _year_last(cells)
            day_first, month_first = (any(12 < one[at] <= 31 for one in found) for at in (0, 1))
            if day_first and month_first:
                raise DoubtError(
                    Message(
                        "dates.both_orders",
                        "has day and month written both ways. {advice}",
                        advice=_ASK,
                    )
                )
            if day_first or month_first:
                return "day-first" if day_first else "month-first"
        if self._usual is None:
            raise DoubtError(
                Message(
                    "dates.either_order",
                    "has day and month written so that either could be the day. {advice}",
                    advice=_ASK,
                )
            )
        return self._usual


def month_number(name: str) -> int | None:
    """The month whose name, in English, Portuguese or Spanish, begins with these small letters."""
    return next((at % 12 + 1 for at, one in enumerate(_MONTHS) if one.startswith(name)), None)


def looks_like_day(text: str) -> bool:
    """Whether it has a day, a month and a year, in whichever order."""
    text = text if text.isascii() else plain(text).replace("_", " ")
    if found := _DAY_AND_NAME.fullmatch(text) or _NAME_AND_DAY.fullmatch(text):
        return month_number(max(found.group(1, 2)).lower()) is not None
    if re.fullmatch(r"20\d\d[01]\d[0-3]\d", text):
        return True
    return any(form.fullmatch(text) for form in (_YEAR_LAST, _YEAR_FIRST, _DIGITS))


def _clock(found: re.Match[str]) -> str:
    """The time of day matters only where it has an offset."""
    if not (offset := "Z" if found["utc"] else found["offset"]):
        return ""
    hour = int(found["hour"])
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] in "Pp" else 0)
    return f"T{hour:02}:{found['minute']}{offset}"


def _year_last(cells: Collection[object]) -> list[tuple[int, int]]:
    texts = list(map(as_text, cells))
    parted = [(int(one[1]), int(one[3])) for one in map(_YEAR_LAST.fullmatch, texts) if one]
    return parted + [(int(one[1]), int(one[2])) for one in map(_DIGITS.fullmatch, texts) if one]


def _check_not_half_converted(cells: Collection[object]) -> None:
    """A spreadsheet set to the other order turns 05/03 into 3 May, and leaves 25/03 as text."""
    texts = (_SERIAL.fullmatch(as_text(cell)) for cell in cells)
    days = [_SERIAL_ZERO + timedelta(int(one[1])) for one in texts if one]
    days += [cell for cell in cells if isinstance(cell, date) and cell == cell]
    swappable = any(day.day != day.month for day in days) and all(day.day <= 12 for day in days)
    if swappable and all(max(parts) > 12 for parts in _year_last(cells)):
        raise DoubtError(
            Message(
                "dates.half_converted",
                "is half dates and half text, as when a spreadsheet has swapped day and month "
                "wherever it could. Use the file as it was first exported.",
            )
        )
