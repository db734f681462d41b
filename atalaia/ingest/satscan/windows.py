"""SaTScan's time settings as a `Period`."""

import math
from calendar import isleap, monthrange
from dataclasses import replace
from datetime import timedelta

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.satscan.analysis import FITTED_TREND, GIVEN_TREND, TIME_STRATA, Analysis
from atalaia.ingest.satscan.dates import Calendar, Unit
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.scan.period import MOST_INTERVALS, Period

# Each unit's name in a Period, and the days that a Period counts for it in a window's length.
_UNITS = {
    Unit.YEAR: ("year", 365),
    Unit.MONTH: ("month", 30),
    Unit.DAY: ("day", 1),
    Unit.GENERIC: ("day", 1),
}
_YEAR_DAYS = 365.25
# Daily, weekly, monthly, quarterly and yearly. SaTScan's year has 52 weeks exactly.
_FREQUENCY_DAYS = (1, _YEAR_DAYS / 52, _YEAR_DAYS / 12, _YEAR_DAYS / 4, _YEAR_DAYS)


def read_period(analysis: Analysis, calendar: Calendar) -> Period:
    """A spatial analysis ignores every time setting except the study period."""
    prm, period = analysis.prm, Period(start=calendar.start, end=calendar.end)
    if analysis.model.cases_alone and (analysis.time is None or analysis.is_temporal):
        raise prm.fault(
            "AnalysisType",
            Message("satscan.rule.permutation", "the permutation model needs 3 or 4"),
        )
    if analysis.time is None:
        return period
    unit = _read_unit(prm, calendar)
    length = prm.whole("TimeAggregationLength", 1, 99_999)
    name, days = _UNITS[unit]
    period = replace(period, time=analysis.time, aggregate=f"{length}{name}")
    try:
        intervals = len(period.edges(calendar.start, calendar.end)) - 1
    except InputError as error:
        rule = Message(
            "satscan.rule.intervals",
            "must part the study period into 2 to {most} intervals",
            most=MOST_INTERVALS,
        )
        raise prm.fault("TimeAggregationLength", rule) from error
    if prm.whole("MaxTemporalSizeInterpretation", most=1):
        size = prm.number("MaxTemporalSize")
    else:
        size = _units_in(calendar, unit) * prm.number("MaxTemporalSize", most=100) / 100
    if not (longest := min(int(size // length), intervals)):
        raise prm.fault(
            "MaxTemporalSize",
            Message("satscan.rule.longest", "must allow a window of at least one interval"),
        )
    if (shortest := math.ceil(prm.whole("MinimumTemporalClusterSize", 1) / length)) > longest:
        raise prm.fault(
            "MinimumTemporalClusterSize",
            Message("satscan.rule.shortest", "must be within MaxTemporalSize"),
        )
    if (weekday := prm.flag("AdjustForWeeklyTrends")) and (unit, length) != (Unit.DAY, 1):
        raise prm.fault(
            "AdjustForWeeklyTrends", Message("satscan.rule.weekday", "needs intervals of one day")
        )
    period = replace(
        period,
        min_days=shortest * length * days,
        max_days=longest * length * days,
        adjust_weekday=weekday,
        adjust_time=analysis.trend == TIME_STRATA,
        adjust_space=bool(analysis.space_adjustment),
    )
    if analysis.trend == GIVEN_TREND:
        return replace(period, trend=_yearly_percent(prm, unit))
    return replace(period, trend="auto") if analysis.trend == FITTED_TREND else period


def days_between_runs(prm: Parameters, calendar: Calendar, period: Period) -> float:
    """The days between analyses. Divided by a p-value, they give its recurrence interval."""
    if period.time != "prospective" or calendar.precision == Unit.GENERIC:
        return period.interval_days
    if not (kind := prm.whole("ProspectiveFrequencyType", most=len(_FREQUENCY_DAYS))):
        return period.interval_days
    return _FREQUENCY_DAYS[kind - 1] * max(prm.whole("ProspectiveFrequency"), 1)


def _read_unit(prm: Parameters, calendar: Calendar) -> Unit:
    if calendar.precision == Unit.NONE:
        raise prm.fault(
            "PrecisionCaseTimes", Message("satscan.rule.dates", "a space-time analysis needs dates")
        )
    unit = Unit(prm.whole("TimeAggregationUnits", Unit.YEAR, Unit.GENERIC))
    if unit > calendar.precision or unit < calendar.precision == Unit.GENERIC:
        rule = Message(
            "satscan.rule.unit",
            "must be no finer than PrecisionCaseTimes, and generic only together with it",
        )
        raise prm.fault("TimeAggregationUnits", rule)
    return unit


def _units_in(calendar: Calendar, unit: Unit) -> float:
    """The length of the study period in days, months or years.

    Whole units are counted back from the end. Days left over count as a share of the first unit.
    """
    start, end = calendar.start, calendar.end
    if unit >= Unit.DAY:
        return (end - start).days + 1
    single = Period(time="retrospective", aggregate=_UNITS[unit][0])
    firsts = single.edges(start - timedelta(3 * 366), end)[1:-1]
    whole, before = sum(day >= start for day in firsts), max(d for d in firsts if d <= start)
    days = 365 + isleap(start.year) if unit == Unit.YEAR else monthrange(start.year, start.month)[1]
    return whole if before == start else whole + (days - (start - before).days) / days


def _yearly_percent(prm: Parameters, unit: Unit) -> float:
    if unit != Unit.GENERIC:
        return prm.number("TimeTrendPercentage", -100)
    # A generic trend is by the unit. Beyond these bounds a year of it does not fit in a float.
    percent = prm.number("TimeTrendPercentage", -5, 500)
    return 100 * math.expm1(_YEAR_DAYS * math.log1p(percent / 100))
