"""What an alert of changed levels says.

Like every alert, it gives no count of cases, and names no place that has fewer than five.
"""

from collections.abc import Sequence
from datetime import date

from atalaia.core.messages import Message, joined, listed
from atalaia.core.types import JsonObject
from atalaia.core.weeks import week_of
from atalaia.monitor.weekly.changes import LevelChange
from atalaia.monitor.weekly.model import PlaceWeeks, WeeklyPicture
from atalaia.report.alert_text import FEWEST_TO_PLACE, alert_content
from atalaia.settings.model import Settings

# Of each level, in the text. A webhook's `changes` has them all.
_MOST_PLACES = 30
_LEVELS = {
    "very_high": Message("alert.level_very_high", "very high"),
    "high": Message("alert.level_high", "high"),
    "watch": Message("alert.level_watch", "watch"),
    "usual": Message("alert.level_usual", "usual"),
}
_UNNAMED = Message(
    "alert.level_unnamed",
    "Places with very few cases in that week are not named here. Staff pages show them.",
)


def level_changes(
    settings: Settings,
    syndrome: str,
    day: date,
    picture: WeeklyPicture,
    changes: Sequence[LevelChange],
) -> JsonObject:
    week = week_of(picture.level_week or picture.latest, picture.system)
    named = [one for one in changes if one.place.kind == "city" or one.cases >= FEWEST_TO_PLACE]
    subject = Message(
        "alert.level_subject",
        "change of level in week {week:d}, {title}",
        week=week.number,
        title=settings.definitions[syndrome].title,
    )
    sentences = [
        Message(
            "alert.level",
            "The run for {day} shows a change of level in week {week:d} of {year:d}.",
            day=day,
            week=week.number,
            year=week.year,
        )
    ]
    for is_rise in (True, False):
        for level, name in _LEVELS.items():
            own = [one for one in named if (one.is_rise, one.place.level) == (is_rise, level)]
            if own:
                sentences.append(_sentence(is_rise, name, _places([one.place for one in own])))
    if len(named) < len(changes):
        sentences.append(_UNNAMED)
    return alert_content(
        settings,
        "level_changed",
        subject,
        joined(sentences),
        day=str(day),
        syndrome=syndrome,
        year=week.year,
        week=week.number,
        changes=[
            {
                "kind": one.place.kind,
                "key": one.place.key,
                "name": settings.name if one.place.kind == "city" else one.place.name,
                "before": one.before,
                "level": one.place.level,
            }
            for one in named
        ],
    )


def _sentence(is_rise: bool, level: Message, places: Message) -> Message:
    if is_rise:
        return Message("alert.level_rose", "Rose to {level}: {places}.", level=level, places=places)
    return Message("alert.level_fell", "Fell to {level}: {places}.", level=level, places=places)


def _places(places: Sequence[PlaceWeeks]) -> Message:
    names = [_name(place) for place in places[:_MOST_PLACES]]
    if len(places) > _MOST_PLACES:
        names.append(Message("alert.level_more", "other places"))
    return listed(names)


def _name(place: PlaceWeeks) -> str:
    if place.kind == "city":
        return Message("alert.level_city", "the whole city")
    if place.kind == "district":
        return Message("alert.level_district", "{name} (district)", name=place.name)
    return place.name
