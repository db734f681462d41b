"""The weekly picture in words. Each function speaks the language that is being spoken."""

from dataclasses import dataclass
from datetime import date, timedelta

from atalaia.core.language import _, number, percent, shown
from atalaia.core.weeks import week_of
from atalaia.monitor.weekly.history import Total
from atalaia.monitor.weekly.model import (
    HIGH_90,
    LOW_90,
    MEDIAN,
    Direction,
    Level,
    PlaceWeeks,
    TrackRecord,
    WeeklyPicture,
)
from atalaia.report.situation import figures
from atalaia.report.situation.hub import forecast_by_week


@dataclass(frozen=True)
class PlainAnswer:
    """`tone` is a level or a direction, and gives the answer its colour."""

    question: str
    short: str
    detail: str
    tone: str = ""


@dataclass(frozen=True)
class RecordInWords:
    """`is_caution` if the estimate has no record, or has done no better than its rival."""

    text: str
    is_caution: bool


def level_names() -> dict[Level, str]:
    return {
        "very_high": _("Very high"),
        "high": _("High level"),
        "watch": _("Watch"),
        "usual": _("Usual"),
        "unknown": _("No level"),
    }


def direction_names() -> dict[Direction, str]:
    return {
        "rising": _("Going up"),
        "steady": _("No clear change"),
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


def week_name(picture: WeeklyPicture, first: date) -> str:
    week = week_of(first, picture.system)
    return _("week {week:d} of {year:d}", week=week.number, year=week.year)


def week_with_days(picture: WeeklyPicture, first: date) -> str:
    last = first + timedelta(6)
    return _("{week} ({first} to {last})", week=week_name(picture, first), first=first, last=last)


def headlines(picture: WeeklyPicture) -> list[str]:
    """The city's week in a few lines."""
    week = week_with_days(picture, figures.latest_week(picture))
    lines = [f"{shown(picture.title)}, {week}."]
    for one in [*answers(picture, picture.city), outlook(picture, picture.city)]:
        lines.append(f"{one.question} {one.short}. {one.detail}")
    if picture.city.forecast:
        lines.append(forecast_record(picture.city.forecast_record).text)
    return lines


def answers(picture: WeeklyPicture, place: PlaceWeeks) -> list[PlainAnswer]:
    return [_how_many(picture, place), _more_than_usual(picture, place), _rising(picture, place)]


def _how_many(picture: WeeklyPicture, place: PlaceWeeks) -> PlainAnswer:
    week = figures.latest_figures(picture, place)
    so_far = _("{counted}: {n} so far.", counted=total_names()[picture.counted], n=week.reported)
    if week.band:
        short = _("About {n}", n=week.cases)
        late = _(
            "With those still to be reported, {low} to {high} are likely.",
            low=week.band[0],
            high=week.band[1],
        )
        detail = [so_far, late]
    elif week.is_incomplete:
        short = _("At least {n}", n=week.reported)
        detail = [so_far, _("The week is incomplete, and is not corrected for late reports.")]
    else:
        short, detail = number(week.reported), [so_far]
    if week.incidence is not None:
        detail.append(_("Incidence: {rate:,.1f} per 100,000 residents.", rate=week.incidence))
    return PlainAnswer(_("How many cases?"), short, " ".join(detail))


def _more_than_usual(picture: WeeklyPicture, place: PlaceWeeks) -> PlainAnswer:
    week = figures.latest_figures(picture, place)
    short = {
        "very_high": _("Yes, far more"),
        "high": _("Yes"),
        "watch": _("Somewhat"),
        "usual": _("No"),
        "unknown": _("It cannot be told"),
    }[place.level]
    detail = []
    if place.level != "unknown":
        detail.append(_("Level: {level}.", level=level_names()[place.level]))
        if place.level_before not in (place.level, "unknown"):
            detail.append(_("The week before: {level}.", level=level_names()[place.level_before]))
    if week.usual:
        low, _middle, high = week.usual
        detail.append(_("This week of the year usually has {low} to {high}.", low=low, high=high))
    else:
        detail.append(_("Load the cases of earlier years, to compare this week with them."))
    return PlainAnswer(_("Is that more than usual?"), short, " ".join(detail), place.level)


def _rising(picture: WeeklyPicture, place: PlaceWeeks) -> PlainAnswer:
    short = {
        "rising": _("Yes"),
        "steady": _("No clear change"),
        "falling": _("No, it is falling"),
        "unknown": _("It cannot be told"),
    }[place.direction]
    detail = []
    if place.direction == "unknown":
        detail.append(_("There are too few cases, or too few complete weeks."))
    if rt := figures.latest_reproduction(picture, place):
        detail.append(
            _(
                "Each case leads to about {rt:.2f} more (Rt; 90% interval {low:.2f} to {high:.2f}).",
                rt=rt.median,
                low=rt.low,
                high=rt.high,
            )
        )
    if (at := figures.latest_index(picture)) > 0:
        before = figures.week_figures(picture, place, at - 1)
        cases = _("about {n}", n=before.cases) if before.band else number(before.cases)
        detail.append(_("The week before had {cases}.", cases=cases))
    return PlainAnswer(_("Is it rising?"), short, " ".join(detail), place.direction)


def outlook(picture: WeeklyPicture, place: PlaceWeeks) -> PlainAnswer:
    """Show `forecast_record` beside it."""
    question = _("What should we expect?")
    coming = [
        (week_name(picture, first), one)
        for first, one in forecast_by_week(picture, place).items()
        if first > picture.weeks[-1]
    ]
    if not coming:
        advice = _("A forecast needs more past weeks. Load earlier cases.")
        return PlainAnswer(question, _("There is no forecast"), advice)
    (week, near), (last_week, far) = coming[0], coming[-1]
    short = _("About {n} {n|case|cases} in {week}", n=round(near[MEDIAN]), week=week)
    detail = _(
        "The 90% band is {low} to {high}. In {week}, about {n} ({far_low} to {far_high}).",
        low=near[LOW_90],
        high=near[HIGH_90],
        week=last_week,
        n=far[MEDIAN],
        far_low=far[LOW_90],
        far_high=far[HIGH_90],
    )
    return PlainAnswer(question, short, detail)


def forecast_record(record: TrackRecord | None) -> RecordInWords:
    if record is None:
        text = _("This forecast has no record on past weeks yet, so treat it with caution.")
        return RecordInWords(text, True)
    gain = round(1 - record.score_ratio, 2)
    if gain > 0:
        verdict = _(
            "The forecast's error was {n} smaller than assuming no change.", n=percent(gain)
        )
    elif gain < 0:
        verdict = _(
            "The forecast has done worse than assuming no change: its error was {n} larger.",
            n=percent(-gain),
        )
    else:
        verdict = _("The forecast has done no better than assuming no change.")
    return RecordInWords(f"{verdict} {_trial(record)}", gain <= 0)


def nowcast_record(record: TrackRecord | None) -> RecordInWords:
    if record is None:
        text = _("The correction for late reports has no record on past weeks yet.")
        return RecordInWords(text, True)
    gain = round(1 - record.score_ratio, 2)
    if gain > 0:
        verdict = _(
            "The correction's error was {n} smaller than that of the uncorrected counts.",
            n=percent(gain),
        )
    elif gain < 0:
        verdict = _(
            "The correction has done worse than the uncorrected counts: its error was {n} larger.",
            n=percent(-gain),
        )
    else:
        verdict = _("The correction has done no better than the uncorrected counts.")
    return RecordInWords(f"{verdict} {_trial(record)}", gain <= 0)


def _trial(record: TrackRecord) -> str:
    return _(
        "It was tried on {n} past {n|week|weeks} from {first} to {last}, "
        "and its 90% band held {held} of the counts.",
        n=record.weeks,
        first=record.first,
        last=record.last,
        held=percent(record.held_90),
    )
