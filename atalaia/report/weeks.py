"""Weeks as a reader sees them, such as "W12/2024", in the week system that is in force."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date

from atalaia.core.messages import Message
from atalaia.core.weeks import WeekSystem, week_of

_in_force: ContextVar[WeekSystem] = ContextVar("week_system", default="epidemiological")


@contextmanager
def counting_weeks(system: WeekSystem) -> Iterator[None]:
    """Name every week in this system, until the block ends. An open city puts its own in force."""
    token = _in_force.set(system)
    try:
        yield
    finally:
        _in_force.reset(token)


def week_system() -> WeekSystem:
    return _in_force.get()


def week_name(day: date) -> Message:
    """The week of a day. The two systems can give one day different weeks, so ISO weeks say so.

    >>> week_name(date(2024, 3, 17))
    'W12/2024'
    >>> with counting_weeks("iso"):
    ...     week_name(date(2024, 3, 17))
    'ISO W11/2024'
    """
    week = week_of(day, week_system())
    return numbered_week(f"{week.number}/{week.year}")


def numbered_week(number: str) -> Message:
    if week_system() == "iso":
        return Message("week.iso", "ISO W{number}", number=number)
    return Message("week.epidemiological", "W{number}", number=number)


def week_span(first: date, last: date) -> Message:
    """The weeks that some days touch.

    >>> week_span(date(2024, 3, 5), date(2024, 3, 17))
    'W10-12/2024'
    >>> week_span(date(2020, 12, 30), date(2021, 1, 3))
    'W53/2020 to W1/2021'
    """
    start, end = week_of(first, week_system()), week_of(last, week_system())
    if start == end:
        return week_name(first)
    if start.year == end.year:
        return numbered_week(f"{start.number}-{end.number}/{end.year}")
    return Message("week.span", "{first} to {last}", first=week_name(first), last=week_name(last))


def dated(day: date) -> Message:
    """A day with its week.

    >>> dated(date(2024, 3, 17))
    '2024-03-17 (W12/2024)'
    """
    return Message("week.dated", "{day} ({week})", day=day, week=week_name(day))


def period(first: date, last: date) -> Message:
    """Some days with their weeks, as a map's layer states them.

    >>> period(date(2024, 3, 5), date(2024, 3, 17))
    '2024-03-05 to 2024-03-17 (W10-12/2024)'
    """
    if first == last:
        return dated(first)
    weeks = week_span(first, last)
    return Message(
        "week.period", "{first} to {last} ({weeks})", first=first, last=last, weeks=weeks
    )


def week_code(day: date) -> int:
    """A day's week for a file, as SINAN writes it: the year and then the week.

    >>> week_code(date(2021, 1, 2))
    202053
    """
    week = week_of(day, week_system())
    return 100 * week.year + week.number
