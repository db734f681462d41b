"""The time side of a scan: its study period, its intervals and its windows."""

import calendar
import math
import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from numbers import Real
from typing import Literal, get_args

from atalaia.core.checks import check_rules, is_whole, is_within
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.scan.settings import Model

Kind = Literal["prospective", "retrospective"]

MOST_INTERVALS = 40_000
# For turning a window's days into whole intervals, and not for the calendar.
_NOMINAL_DAYS = {"day": 1, "week": 7, "month": 30, "year": 365}
_AGGREGATE = re.compile(r"(?:([1-9]\d{0,4}) ?)?(?:(day|week|month|year)s?)?")

_KIND = Message("period.rule.time", "prospective or retrospective")
_DAY = Message("period.rule.day", "a day from 1800 on")
_INTERVAL = Message("period.rule.aggregate", "such as day, week or 3months")
_TREND = Message("period.rule.trend", "auto, or % a year")
_RECURRENCE = Message("period.rule.recurrence", "a number of days above 0")


@dataclass(frozen=True, kw_only=True)
class Period:
    """When to look. With no `time`, the days from `start` to `end` are scanned in space alone.

    docs/methods/spacetime.md describes each field.

    >>> weeks = Period(time="prospective", aggregate="week")
    >>> [f"{day:%d %b}" for day in weeks.edges(date(2024, 1, 1), date(2024, 1, 24))]
    ['01 Jan', '11 Jan', '18 Jan', '25 Jan']
    """

    time: Kind | None = None
    start: date | None = None
    end: date | None = None
    min_days: int = 1
    max_days: int | None = None
    aggregate: str = "day"
    lag_days: int = 0
    adjust_weekday: bool = False
    trend: float | Literal["auto"] | None = None
    recurrence_days: float | None = None
    adjust_time: bool = False
    adjust_space: bool = False

    def __post_init__(self) -> None:
        longest = self.min_days if self.max_days is None else self.max_days
        recurrence = 1 if self.recurrence_days is None else self.recurrence_days
        percent = isinstance(self.trend, Real) and -100 < self.trend < math.inf
        check_rules(
            ("time", self.time, self.time in (None, *get_args(Kind)), _KIND),
            ("start", self.start, _is_day(self.start), _DAY),
            ("end", self.end, _is_day(self.end), _DAY),
            ("min-days", self.min_days, is_whole(self.min_days, 1, 10**5), _days_from(1)),
            ("max-days", longest, is_whole(longest, 1, 10**5), _days_from(1)),
            ("lag-days", self.lag_days, is_whole(self.lag_days, 0, 3660), _days_from(0)),
            ("aggregate", self.aggregate, self._is_aggregate(), _INTERVAL),
            ("trend", self.trend, percent or self.trend in (None, "auto"), _TREND),
            ("recurrence", recurrence, is_within(recurrence, 1e9), _RECURRENCE),
        )
        if longest < self.min_days:
            raise InputError(
                Message(
                    "period.max_below_min",
                    "max-days ({longest:d}) is below min-days ({shortest:d}).",
                    longest=longest,
                    shortest=self.min_days,
                )
            )
        if self.start and self.end and self.end < self.start:
            raise InputError(
                Message(
                    "period.end_before_start",
                    "end ({end}) is before start ({start}).",
                    end=self.end,
                    start=self.start,
                )
            )
        if self.adjust_weekday and self.step != (1, "day"):
            raise InputError(
                Message(
                    "period.weekday_needs_days",
                    "adjust-weekday needs intervals of one day. Leave aggregate out.",
                )
            )
        if self.recurrence_days is not None and self.time != "prospective":
            raise InputError(
                Message(
                    "period.recurrence_needs_prospective", "recurrence is for prospective scans."
                )
            )
        if self.adjust_time and self.trend is not None:
            raise InputError(
                Message(
                    "period.trend_and_strata",
                    "adjust-time already removes any trend. Leave trend out.",
                )
            )
        adjustments = "adjust_weekday", "trend", "adjust_time", "adjust_space"
        for name in ("min_days", "max_days", "aggregate", *adjustments):
            if self.time is None and getattr(self, name) != getattr(Period, name):
                option = name.replace("_", "-")
                raise InputError(
                    Message(
                        "period.option_needs_time",
                        "{option} needs --time prospective or --time retrospective.",
                        option=option,
                    )
                )

    @property
    def step(self) -> tuple[int, str]:
        """An interval's length, in days, months or years."""
        found = _AGGREGATE.fullmatch(str(self.aggregate))
        assert found is not None
        count, unit = int(found[1] or 1), found[2] or "day"
        return (7 * count, "day") if unit == "week" else (count, unit)

    @property
    def interval_days(self) -> float:
        """An interval's mean length."""
        count, unit = self.step
        return count * {"day": 1, "month": 365.25 / 12, "year": 365.25}[unit]

    def check_model(self, model: Model, has_covariates: bool) -> None:
        """Refuse what a model cannot do."""
        from atalaia.scan.models import MODELS  # which brings in NumPy

        MODELS[model].check_period(self, has_covariates)

    def span(self, first: date, last: date) -> tuple[date, date]:
        """The first and last day studied, given those of the data."""
        start, end = self.start or first, (self.end or last) - timedelta(self.lag_days)
        if end < start:
            raise InputError(
                Message(
                    "period.empty",
                    "The study would end on {end}, before it starts on {start}.",
                    end=end,
                    start=start,
                )
            )
        return start, end

    def edges(self, start: date, end: date) -> list[date]:
        """Each interval's first day, then the day after the last.

        They are counted back from the end, and days left over join the first, as in SaTScan.
        """
        edges = [after := end + timedelta(1)]
        if self.time is None:
            return [start, after]
        count, unit = self.step
        while (edge := _back(after, count * len(edges), unit)) >= start:
            edges.append(edge)
        if not 3 <= len(edges) <= MOST_INTERVALS:
            raise InputError(
                Message(
                    "period.interval_count",
                    "From {start} to {end} there are {n} intervals of {length}, and a scan takes "
                    "from 2 to {most}. Check --start and --end.",
                    start=start,
                    end=end,
                    n=len(edges) - 1,
                    length=_length(count, unit),
                    most=MOST_INTERVALS,
                )
            )
        return [start, *edges[-2::-1]]

    def lengths(self, intervals: int) -> tuple[int, int]:
        """The shortest and the longest window, in intervals. By default the longest is half."""
        count, unit = self.step
        days = count * _NOMINAL_DAYS[unit]
        shortest = math.ceil(self.min_days / days)
        longest = intervals // 2 if self.max_days is None else min(self.max_days // days, intervals)
        if longest < shortest:
            raise InputError(
                Message(
                    "period.no_window",
                    "No window fits: the study has {n} intervals of {length}, and a window would "
                    "need from {shortest:d} to {longest:d}. Check --min-days, --max-days and "
                    "--aggregate.",
                    n=intervals,
                    length=_length(count, unit),
                    shortest=shortest,
                    longest=longest,
                )
            )
        return shortest, longest

    def _is_aggregate(self) -> bool:
        return bool(self.aggregate and _AGGREGATE.fullmatch(str(self.aggregate)))


def _days_from(least: int) -> Message:
    return Message("period.rule.days", "a whole number of days from {least}", least=least)


def _length(count: int, unit: str) -> Message:
    if unit == "day":
        return Message("period.days", "{n:d} day", n=count)
    if unit == "month":
        return Message("period.months", "{n:d} month", n=count)
    return Message("period.years", "{n:d} year", n=count)


def _is_day(day: object) -> bool:
    if day is None:
        return True
    return isinstance(day, date) and not isinstance(day, datetime) and 1800 <= day.year < 9999


def _back(day: date, count: int, unit: str) -> date:
    if unit == "day":
        return date.fromordinal(max(day.toordinal() - count, 1))
    year, month = divmod(day.year * 12 + day.month - 1 - count * (12 if unit == "year" else 1), 12)
    if year < 1:
        return date.min
    length = calendar.monthrange(year, month + 1)[1]
    # The 31st of a month of 30 days is the first of the next.
    return date(year, month + 1, 1) + timedelta(min(day.day - 1, length))
