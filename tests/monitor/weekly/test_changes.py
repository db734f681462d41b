from datetime import date, timedelta

from atalaia.monitor.weekly.changes import level_changes
from atalaia.monitor.weekly.model import PlaceWeeks, WeeklyPicture


def changes_over(nights, level_before="usual"):
    """Each night is a week's number and the city's level in it."""
    told, found = {}, []
    for number, level in nights:
        week = date(2024, 3, 3) + timedelta(7 * number)
        city = PlaceWeeks(
            kind="city", key="", name="", cases=(9,), level=level, level_before=level_before
        )
        picture = WeeklyPicture(
            title="",
            system="epidemiological",
            counted="probable",
            as_of=week + timedelta(6),
            weeks=(week,),
            latest=week,
            incomplete=0,
            city=city,
        )
        changes, levels = level_changes(picture, told)
        told |= levels
        found += [(number, one.before, one.place.level) for one in changes]
    return found


def test_a_level_that_wavers_within_its_week_changes_once():
    nights = [(0, "high"), (0, "usual"), (0, "high"), (0, "very_high"), (1, "watch")]
    assert changes_over(nights) == [
        (0, "usual", "high"),
        (0, "high", "very_high"),
        (1, "very_high", "watch"),
    ]


def test_a_level_that_stays_or_is_unknown_or_is_of_an_older_week_is_no_change():
    nights = [(0, "high"), (1, "unknown"), (2, "high"), (1, "very_high")]
    assert changes_over(nights, level_before="high") == []
