"""The adjustments file, which holds relative risks that are known beforehand."""

from collections import defaultdict

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.dates import Calendar, Unit
from atalaia.ingest.satscan.places import SatscanLocations
from atalaia.ingest.satscan.records import DataFile
from atalaia.ingest.satscan.text import as_number, safely_quoted
from atalaia.scan.rows import KnownRisk

_NEEDS_RISK = Message(
    "satscan.needs_risk",
    "it needs an id or All, a relative risk, and either two dates or none, parted by spaces or "
    "SourceDelimiter.",
)


def read_risks(
    file: DataFile, places: SatscanLocations, calendar: Calendar
) -> tuple[KnownRisk, ...]:
    """An id or All, a risk, and perhaps its first and last date.

    As in SaTScan, the risk of an id holds for all the ids at its location.
    """
    together = defaultdict(list)
    for name, place in places.index.items():
        together[places.spots[place]].append(name)
    risks: list[KnownRisk] = []
    for line, cells in file:
        name, written = (*cells, "")[:2]
        dates = [cell for cell in cells[2:4] if cell]
        if not (name and written) or len(dates) == 1:
            raise file.fault(line, _NEEDS_RISK)
        if name.lower() == "all":
            ids: list[str] | list[None] = [None]
        elif not places.index:
            cause = Message(
                "satscan.risk_in_time_alone", "a scan in time alone takes only risks for All."
            )
            raise file.fault(line, cause)
        elif (found := places.find(file, line, name)) is None:
            continue
        else:
            ids = together[places.spots[found]]
        if (risk := as_number(written)) is None or not 0 <= risk < 1e15:
            cause = Message(
                "satscan.bad_risk",
                "the relative risk {cell} is not a number from 0.",
                cell=safely_quoted(written),
            )
            raise file.fault(line, cause)
        try:
            first, last = _days(dates, calendar)
        except InputError as error:
            raise file.fault(line, error) from None
        risks += [KnownRisk(one, risk, first, last) for one in ids]
    return tuple(risks)


def _days(dates: list[str], calendar: Calendar) -> tuple[int | None, int | None]:
    if not dates or calendar.precision == Unit.NONE:
        return None, None
    first, last = calendar.days_of(dates[0])[0], calendar.days_of(dates[1])[1]
    if not calendar.start <= first <= last <= calendar.end:
        raise InputError(
            Message(
                "satscan.risk_dates",
                "its two dates must be in order, and both from StartDate to EndDate.",
            )
        )
    return first.toordinal(), last.toordinal()
