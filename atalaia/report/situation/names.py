"""What levels, directions, totals and weeks are called, in the language that is being spoken."""

from datetime import date, timedelta

from atalaia.core.language import _, shown
from atalaia.monitor.weekly.history import Total
from atalaia.monitor.weekly.model import Direction, Level, PlaceWeeks, WeeklyPicture
from atalaia.report.weeks import counting_weeks, week_name


def level_names() -> dict[Level, str]:
    return {
        "very_high": _("Very high"),
        "high": _("High"),
        "watch": _("Watch"),
        "usual": _("Usual"),
        "unknown": _("No level"),
    }


def direction_names() -> dict[Direction, str]:
    return {
        "rising": _("Going up"),
        "steady": _("No trend"),
        "falling": _("Going down"),
        "unknown": _("Not known"),
    }


def total_names() -> dict[Total, str]:
    return {
        "notified": _("Notified cases"),
        "probable": _("Probable cases"),
        "confirmed": _("Confirmed cases"),
        "discarded": _("Discarded cases"),
        "severe": _("Severe cases"),
        "dead": _("Deaths"),
    }


def place_name(place: PlaceWeeks) -> str:
    """A district is often known only by a number, which alone would look like a rank."""
    is_number = place.kind == "district" and place.name.isdecimal()
    return _("District {name}", name=place.name) if is_number else place.name


def week_in_words(picture: WeeklyPicture, first: date) -> str:
    with counting_weeks(picture.system):
        return shown(week_name(first))


def week_with_days(picture: WeeklyPicture, first: date) -> str:
    week, last = week_in_words(picture, first), first + timedelta(6)
    return _("{week} ({first} to {last})", week=week, first=first, last=last)
