"""The days, weeks, months or years that stand over a table's columns, or beside its rows."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from atalaia.ingest.values.dates import looks_like_day, month_number
from atalaia.ingest.values.periods import PeriodLabel, Unit, period_label, unit_shown
from atalaia.ingest.values.text import plain

Heading = PeriodLabel | str  # a day stays as it was written, until its column is read

# R puts an X before a header that begins with a digit.
_PREFIX = re.compile(r"^(?:X(?=\d)|(?:casos|cases)[ _.-]*)", re.IGNORECASE)
_SHORT_MONTH = re.compile(r"([a-z]{3})[/-](\d\d)")
_FIRST_OF_MONTH = re.compile(r"(\d{4})-(\d\d)-01(?: 00:00:00)?")
_DAY_WITHOUT_YEAR = re.compile(r"\d\d?([/.]|-(?=[a-z]))(?:0?[1-9]|1[0-2]|[a-z]{3})")
_YEAR = re.compile(r"(?<![\d/.-])(?:19|20)\d\d(?!\d)")


def title_year(titles: Sequence[str]) -> int | None:
    """The year that the titles name, if it is only one. TabNet's line Período comes first.

    >>> title_year(["Dengue desde 2014", "Período:Jan-Mar/2024"]), title_year(["Período:2023-2024"])
    (2024, None)
    """
    if period := period_line(titles):
        years = set(re.findall(r"(?:19|20)\d\d", period))
    else:
        text = re.sub(r"(?<=\d{4})[/-](?=\d{4})", " ", " ".join(titles))
        years = set(_YEAR.findall(text))
    return int(years.pop()) if len(years) == 1 else None


def period_line(titles: Sequence[str]) -> str | None:
    return next((one for one in titles if re.match(r"per.?odo_?:", plain(one))), None)


def headings(texts: Sequence[str], unit: Unit | None, year: int | None) -> dict[int, Heading]:
    """The headings of one kind among these texts, by position. `unit` is what the titles name."""
    texts = [_PREFIX.sub("", one) for one in texts]
    days: dict[int, Heading] = {at: one for at, one in enumerate(texts) if looks_like_day(one)}
    kinds = _written_months(texts), days, _periods(texts, unit), _yearless_days(texts, year)
    return max((*kinds, _serials(texts)), key=len)


def with_years_above(found: dict[int, Heading], above: Sequence[str]) -> dict[int, Heading]:
    """A year in the row above stands for the weeks or months from there on."""
    year, dated = None, dict(found)
    for at in range(min(found), max(found) + 1):
        if at < len(above) and (label := period_label(above[at])) and label.unit == "year":
            year = label.year
        if isinstance(one := found.get(at), PeriodLabel) and one.year is None:
            dated[at] = replace(one, year=year)
    return dated


def is_within_a_year(found: Sequence[Heading]) -> bool:
    """Weeks 51, 52, 1 and 2 are not all of the title's year."""
    numbers = [one.number or 0 for one in found if isinstance(one, PeriodLabel) and not one.year]
    return numbers in (sorted(numbers), sorted(numbers, reverse=True))


def date_text(parts: Sequence[Heading | None], year: int | None) -> str:
    """One cell's date, from the headings of its row and its column, and the title's year.

    >>> date_text([PeriodLabel("year", 2023), PeriodLabel("week", None, 7)], 2024)
    '2023-SE07'
    """
    if day := next((one for one in parts if isinstance(one, str)), None):
        return day
    labels = [one for one in parts if isinstance(one, PeriodLabel)]
    finest = max(labels, key=lambda one: (one.number is not None, one.unit == "week"))
    years = (finest.year, *(one.year for one in labels), year)
    return str(replace(finest, year=next(filter(None, years), None)))


def _periods(texts: Sequence[str], unit: Unit | None) -> dict[int, Heading]:
    labels = {at: label for at, one in enumerate(texts) if (label := period_label(one))}
    bare = {at: one for at, one in labels.items() if one.unit is None}
    shown = unit_shown(labels.values())
    if 2 * len(bare) <= len(labels):
        return {at: one for at, one in labels.items() if one.unit == shown}
    unit = unit if unit in ("week", "month") else None
    if all(one.year for one in bare.values()):
        unit = unit or unit_shown(bare.values())
    else:  # plain numbers could be ages
        numbers = [one.number or 0 for one in bare.values()]
        unit = unit or ("week" if numbers[0] == 1 and numbers[-1] in (52, 53) else None)
        if unit is None or sum(b - a != 1 for a, b in pairwise(numbers)) > len(numbers) / 4 + 1:
            return {}
    return {at: replace(one, unit=unit) for at, one in bare.items() if (one.number or 0) <= 53}


def _written_months(texts: Sequence[str]) -> dict[int, Heading]:
    """jan/24, fev/24 and mar/24, or the first days that a spreadsheet turns them into."""
    months: dict[int, tuple[int, int]] = {}
    for at, text in enumerate(texts):
        if found := _FIRST_OF_MONTH.fullmatch(text):
            months[at] = int(found[1]), int(found[2])
        elif (found := _SHORT_MONTH.fullmatch(text.lower())) and (n := month_number(found[1])):
            months[at] = 2000 + int(found[2]), n
    steps = {12 * (b[0] - a[0]) + b[1] - a[1] for a, b in pairwise(months.values())}
    if steps not in ({1}, {-1}):
        return {}
    return {at: PeriodLabel("month", *one) for at, one in months.items()}


def _serials(texts: Sequence[str]) -> dict[int, Heading]:
    """A spreadsheet's numbers for days, told from counts by being a day or a week apart."""
    found = {at: one for at, one in enumerate(texts) if re.fullmatch(r"[34]\d{4}", one)}
    steps = {abs(int(b) - int(a)) for a, b in pairwise(found.values())}
    return dict(found) if len(found) > 2 and steps in ({1}, {7}) else {}


def _yearless_days(texts: Sequence[str], year: int | None) -> dict[int, Heading]:
    """Days such as 13/03 take the title's year, unless they run from December into January."""
    found = {at: day for at, one in enumerate(texts) if (day := _DAY_WITHOUT_YEAR.fullmatch(one))}
    months = {day[0].partition(day[1])[2].lstrip("0") for day in found.values()}
    turns = bool(months & {"12", "dez", "dec"} and months & {"1", "jan"}) and len(months) < 12
    return {
        at: f"{day[0]}{day[1]}{year}" if year and not turns else day[0] for at, day in found.items()
    }
