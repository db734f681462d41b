"""The weekly picture in words. Each function speaks the language that is being spoken."""

from dataclasses import dataclass

from atalaia.core.language import _, number, shown
from atalaia.monitor.weekly.direction import COMPARED_WEEKS
from atalaia.monitor.weekly.model import (
    HIGH_90,
    LOW_90,
    MEDIAN,
    PlaceWeeks,
    WeeklyPicture,
)
from atalaia.report.situation import figures
from atalaia.report.situation.hub import forecast_by_week
from atalaia.report.situation.names import level_names, total_names, week_in_words, week_with_days
from atalaia.report.situation.records import forecast_record


@dataclass(frozen=True)
class PlainAnswer:
    """`tone` is a level or a direction, and gives the answer its colour."""

    question: str
    short: str
    detail: str
    tone: str = ""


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
    if week.is_missing:
        reason = _("The records do not cover this week.")
        return PlainAnswer(_("How many cases?"), _("Not known"), reason, "unknown")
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
        short, detail = number(week.reported), [f"{total_names()[picture.counted]}."]
    if week.incidence is not None:
        detail.append(_("Incidence: {rate:,.1f} per 100,000 residents.", rate=week.incidence))
    if later := place.cases[figures.latest_index(picture) + 1 :]:
        detail.append(_("Since that week: {n} so far.", n=sum(later)))
    return PlainAnswer(_("How many cases?"), short, " ".join(detail))


def _more_than_usual(picture: WeeklyPicture, place: PlaceWeeks) -> PlainAnswer:
    """A level can be raised by incidence or by a rise alone, so the channel gives the answer."""
    judged = _weeks_up_to(picture, place, 0, picture.options.level_weeks)
    compared = [(one.cases, one.usual[0], one.usual[2]) for one in judged if one.usual]
    short, detail = _("It cannot be told"), []
    # With no channel, "Level: Usual" would seem to answer the question, even in an epidemic.
    if place.level != "unknown" and (compared or place.level != "usual"):
        detail.append(_("Level: {level}.", level=level_names()[place.level]))
        if place.level_before not in (place.level, "unknown"):
            detail.append(_("The week before: {level}.", level=level_names()[place.level_before]))
    if compared and place.level != "unknown":
        cases, low, high = (round(sum(column)) for column in zip(*compared, strict=True))
        last_alone = _last_week_above(judged[-1]) if cases <= high else None
        short = _("Not clearly") if cases > high or last_alone else _("No")
        if place.level == "high" or (place.level == "very_high" and cases > high):
            short = _("Yes")
        detail.append(
            _(
                "Cases in the last {n} {n|week|weeks}: {cases}. "
                "At this time of year, {low} to {high} are usual.",
                n=len(compared),
                cases=_count(cases, judged),
                low=low,
                high=high,
            )
        )
        if last_alone:
            detail.append(last_alone)
    elif not compared:
        detail.append(_("Load the cases of earlier years, to compare this week with them."))
    tone = place.level if compared or place.level != "usual" else "unknown"
    return PlainAnswer(_("Is that more than usual?"), short, " ".join(detail), tone)


def _last_week_above(week: figures.WeekFigures) -> str | None:
    """The curve shows such a week above the channel, so a plain "No" would contradict it."""
    if not week.usual or round(week.cases) <= round(week.usual[2]):
        return None
    return _(
        "But the last week alone had {cases}, where up to {high} are usual.",
        cases=_count(round(week.cases), [week]),
        high=round(week.usual[2]),
    )


def _weeks_up_to(
    picture: WeeklyPicture, place: PlaceWeeks, back: int, count: int
) -> list[figures.WeekFigures]:
    """The recorded weeks among the `count` that end `back` weeks before the latest."""
    stop = figures.latest_index(picture) + 1 - back
    weeks = (figures.week_figures(picture, place, at) for at in range(max(stop - count, 0), stop))
    return [one for one in weeks if not one.is_missing]


def _count(cases: float, weeks: list[figures.WeekFigures]) -> str:
    return _("about {n}", n=cases) if any(one.band for one in weeks) else number(cases)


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
    spans = [_weeks_up_to(picture, place, back, COMPARED_WEEKS) for back in (0, COMPARED_WEEKS)]
    if all(len(span) == COMPARED_WEEKS for span in spans):
        now, before = (_count(sum(one.cases for one in span), span) for span in spans)
        detail.append(
            _(
                "The last {n} weeks had {now}, and the {n} before had {before}.",
                n=COMPARED_WEEKS,
                now=now,
                before=before,
            )
        )
    if rt := figures.latest_reproduction(picture, place):
        detail.append(
            _(
                "Rt is {rt:.2f} (90% interval {low:.2f} to {high:.2f}).",
                rt=rt.median,
                low=rt.low,
                high=rt.high,
            )
        )
        if rt.low > 1 and place.direction != "rising":
            detail.append(_("An Rt above 1 points to growth, so watch the next weeks."))
    return PlainAnswer(_("Is it rising?"), short, " ".join(detail), place.direction)


def outlook(picture: WeeklyPicture, place: PlaceWeeks) -> PlainAnswer:
    """Show `forecast_record` beside it."""
    question = _("What should we expect?")
    coming = [
        (week_in_words(picture, first), one)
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
