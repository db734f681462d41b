"""Which places have changed their level since staff were last told."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from atalaia.monitor.weekly.levels import LEVEL_ORDER
from atalaia.monitor.weekly.model import Level, PlaceKind, PlaceWeeks, WeeklyPicture

PlaceId = tuple[PlaceKind, str]


@dataclass(frozen=True)
class ToldLevel:
    """The level that a place's next change is measured from, and the week that it was of."""

    level: Level
    week: date


@dataclass(frozen=True)
class LevelChange:
    """`cases` are the place's in the week that the level is of."""

    place: PlaceWeeks
    before: Level
    cases: int

    @property
    def is_rise(self) -> bool:
        return LEVEL_ORDER.index(self.place.level) > LEVEL_ORDER.index(self.before)


def level_changes(
    picture: WeeklyPicture, told: Mapping[PlaceId, ToldLevel]
) -> tuple[list[LevelChange], dict[PlaceId, ToldLevel]]:
    """The changes, and the levels to measure the next ones from.

    A week's level can move up and down from night to night, as late cases arrive. So a level may
    rise again within its week, but a fall waits for the next week. A level that is unknown is no
    change, and a place's first known level is measured from "usual".
    """
    changes, levels = [], {}
    week = picture.level_week or picture.latest
    if week not in picture.weeks:  # the records are too new for any week to be judged
        return [], {}
    at = picture.weeks.index(week)
    for place in (picture.city, *picture.districts, *picture.areas):
        last = told.get((place.kind, place.key))
        if place.level == "unknown" or (last and last.week > week):
            continue
        before = last.level if last else place.level_before
        change = LevelChange(place, "usual" if before == "unknown" else before, place.cases[at])
        if last and last.week == week and not change.is_rise:
            continue
        levels[place.kind, place.key] = ToldLevel(place.level, week)
        if place.level != change.before:
            changes.append(change)
    return changes, levels
