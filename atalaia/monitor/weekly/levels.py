"""Each place's level in a week, the rule in words, and the changes that are worth an alert."""

import numpy as np
from scipy import special

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats, Ints
from atalaia.monitor.weekly.corrected import CorrectedCases
from atalaia.monitor.weekly.direction import RISING, directions
from atalaia.monitor.weekly.history import Places, place_weights
from atalaia.monitor.weekly.model import Level, PlaceWeeks
from atalaia.monitor.weekly.options import WeeklyOptions

LEVEL_ORDER: tuple[Level, ...] = ("unknown", "usual", "watch", "high", "very_high")
UNKNOWN, USUAL, WATCH, HIGH, VERY_HIGH = range(5)
CHANCE = 0.05


def levels(
    cases: CorrectedCases, limits: Floats, populations: Floats, week: int, options: WeeklyOptions
) -> Ints:
    """Each place's index in LEVEL_ORDER. `limits` are the channel's top, by week and place."""
    weeks = cases.recorded_among(week, options.level_weeks)
    if week not in weeks:
        return np.full(len(populations), UNKNOWN)
    drawn = cases.drawn(weeks)
    recent = np.median(drawn.sum(axis=1), axis=0)
    per_incidence = len(weeks) * populations / 100_000
    is_high = _clearly_above(recent, options.high_incidence * per_incidence)
    is_very_high = _clearly_above(recent, options.very_high_incidence * per_incidence)
    is_watched = directions(cases, week, options.min_cases) == RISING
    otherwise = np.where(np.isnan(populations), UNKNOWN, USUAL)

    in_channel = ~np.isnan(limits[weeks, 0])
    if in_channel.any():
        compared = np.median(drawn[:, in_channel].sum(axis=1), axis=0)
        is_watched |= is_high
        is_high = _clearly_above(compared, limits[weeks[in_channel]].sum(axis=0))
        otherwise = np.full(len(populations), USUAL)
    level = np.select([is_very_high, is_high, is_watched], [VERY_HIGH, HIGH, WATCH], otherwise)
    return np.where(recent >= options.min_cases, level, otherwise)


def _clearly_above(cases: Floats, limit: Floats) -> Bools:
    """Whether a Poisson count whose mean is the limit would seldom reach these cases."""
    return (cases > limit) & (special.gammainc(cases, limit) < CHANCE)


def is_alerted(place: PlaceWeeks, options: WeeklyOptions, before: Level | None = None) -> bool:
    """Whether the change to a place's level, from `before` or from last week's, is to be sent."""
    if options.alert_from == "never" or place.kind not in options.alert_places:
        return False
    least = LEVEL_ORDER.index(options.alert_from)
    old, new = LEVEL_ORDER.index(before or place.level_before), LEVEL_ORDER.index(place.level)
    if new > old:
        return new >= least
    return options.alert_falls and UNKNOWN < new < old and old >= least


def rule_in_words(options: WeeklyOptions, has_channel: bool) -> tuple[Message, ...]:
    """The rule that `levels` follows, from the highest level to the lowest."""
    basis = Message(
        "level.basis",
        "A level judges the cases of the last {weeks} {weeks|week|weeks}, corrected for delay "
        "where the delays are known. It is raised only with at least {cases} {cases|case|cases}, "
        "and a limit counts as passed only if chance is unlikely to explain the excess.",
        weeks=options.level_weeks,
        cases=options.min_cases,
    )
    very_high = Message(
        "level.very_high",
        "Very high: more than {incidence:g} cases a week per 100,000 residents.",
        incidence=options.very_high_incidence,
    )
    if has_channel:
        return (
            basis,
            very_high,
            Message("level.high", "High: above the upper limit of the endemic channel."),
            Message(
                "level.watch",
                "Watch: cases are rising, or there are more than {incidence:g} a week per "
                "100,000 residents.",
                incidence=options.high_incidence,
            ),
            Message("level.usual", "Usual: none of these."),
        )
    return (
        basis,
        very_high,
        Message(
            "level.high_without_channel",
            "High: more than {incidence:g} cases a week per 100,000 residents.",
            incidence=options.high_incidence,
        ),
        Message("level.watch_without_channel", "Watch: cases are rising."),
        Message(
            "level.usual_without_channel",
            "Usual: none of these. There is no endemic channel, so no level compares this year "
            "with earlier years.",
        ),
    )


def place_populations(places: Places) -> Floats:
    """The residents of each area, each district and the city. One unknown area makes a sum NaN."""
    sums = np.append(places.populations, 0) @ place_weights(places)
    return np.where(sums > 0, sums, np.nan)
