"""Puts the weekly picture together, for every area, every district and the city at once."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from math import isnan

import numpy as np

from atalaia.core.errors import TooLittleDataError, message_of
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.core.weeks import Week
from atalaia.monitor.weekly.channel import UsualCases, endemic_channel
from atalaia.monitor.weekly.corrected import CorrectedCases, corrected_cases
from atalaia.monitor.weekly.direction import DIRECTIONS, directions
from atalaia.monitor.weekly.forecast import forecast
from atalaia.monitor.weekly.history import CaseHistory, Places, district_names, place_weights
from atalaia.monitor.weekly.levels import LEVEL_ORDER, levels, place_populations
from atalaia.monitor.weekly.model import (
    WEEKS_AHEAD,
    Channel,
    PlaceKind,
    PlaceWeeks,
    Reproduction,
    SerialInterval,
    WeeklyPicture,
)
from atalaia.monitor.weekly.notes import channel_notes, delay_note, record_notes
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.monitor.weekly.options import WeeklyOptions
from atalaia.monitor.weekly.outlook import Nowcast, WeeksAhead
from atalaia.monitor.weekly.reproduction import daily_weights, reproduction_in_week

WEEKS_SHOWN = 53


def weekly_picture(
    history: CaseHistory,
    title: str,
    options: WeeklyOptions,
    serial_interval: SerialInterval | None = None,
) -> WeeklyPicture:
    """Raises TooLittleDataError only if there is no row in any week that has ended."""
    count = history.week_count
    latest = count - 1 - history.has_open_week
    if latest < 0 or not len(history.day):
        raise TooLittleDataError(
            Message("weekly.no_week", "There is no case yet in a week that has ended.")
        )
    weeks = [history.week(at) for at in range(count + WEEKS_AHEAD)]
    now = nowcast(history)
    cases = corrected_cases(history, now)
    shown = max(count - max(WEEKS_SHOWN, len(now.quantiles) if now else 0), 0)
    shown = min(shown, max(latest + 1 - weeks[latest].number, 0))

    judged = latest if now else latest - _late_weeks(history, options)
    incomplete = min(max(now.incomplete if now else 0, count - 1 - judged), count - shown)
    usable = cases.recorded & (np.arange(count) <= judged)
    usual = endemic_channel(cases.counts, usable, weeks, shown, options)
    level_weeks = slice(max(judged + 1 - options.level_weeks, 0), max(judged + 1, 0))
    has_channel = not np.isnan(usual.high[level_weeks, 0]).all()
    years = usual.years[max(judged, 0)]

    ahead, forecast_notes = _forecast(history, now, cases, judged)
    populations = place_populations(history.places)
    level = levels(cases, usual.high, populations, judged, options)
    level_before = levels(cases, usual.high, populations, judged - 1, options)
    direction = directions(cases, judged, options.min_cases)
    areas = len(history.places.keys)
    rt = _reproduction(cases, weeks, range(shown, judged + 1), areas, serial_interval)

    weights = place_weights(history.places)
    totals = {
        name: (history.by_week(values)[shown:] @ weights).round().astype(int).T
        for name, values in history.totals.items()
    }
    places = [
        PlaceWeeks(
            kind=kind,
            key=key,
            name=name,
            district=district,
            population=None if np.isnan(populations[at]) else populations[at],
            cases=totals[history.counted][at].clip(0).tolist(),
            totals={total: values[at].tolist() for total, values in totals.items()},
            nowcast=now.quantiles[:, at].round(1).tolist() if now else (),
            forecast=ahead.quantiles[:, at].round(1).tolist() if ahead else (),
            forecast_record=ahead.records[at] if ahead else None,
            channel=_channel(usual, shown, at) if has_channel else None,
            reproduction=tuple(rt.get(at, ())),
            level=LEVEL_ORDER[level[at]],
            level_before=LEVEL_ORDER[level_before[at]],
            direction=DIRECTIONS[direction[at]],
        )
        for at, (kind, key, name, district) in enumerate(_labels(history.places))
    ]
    notes = list(now.notes) if now else [delay_note(latest - judged, history.week(judged))]
    notes += record_notes(cases, weeks, shown)
    notes += channel_notes(years, has_channel, history.week(judged), options)
    return WeeklyPicture(
        title=title,
        notes=(*notes, *_place_notes(places, serial_interval), *forecast_notes),
        system=history.system,
        counted=history.counted,
        as_of=date.fromordinal(history.as_of),
        weeks=tuple(week.first for week in weeks[shown:count]),
        latest=weeks[latest].first,
        level_week=history.week(judged).first,
        missing=tuple(weeks[at].first for at in range(shown, count) if not cases.recorded[at]),
        incomplete=incomplete,
        options=options,
        channel_form=options.channel,
        channel_years=years if has_channel else (),
        serial_interval=serial_interval,
        city=places[-1],
        districts=tuple(places[areas:-1]),
        areas=tuple(places[:areas]),
        area_record=ahead.area_record if ahead else None,
        nowcast_record=now.record if now else None,
    )


def _late_weeks(history: CaseHistory, options: WeeklyOptions) -> int:
    """With no delays to learn from, a list of days is taken to lack some of its last week."""
    return int(not history.is_weekly) if options.late_weeks is None else options.late_weeks


def _forecast(
    history: CaseHistory, now: Nowcast | None, cases: CorrectedCases, judged: int
) -> tuple[WeeksAhead | None, Sequence[str]]:
    """The forecast and its notes. It starts from the week that is judged."""
    if judged >= 0 and not cases.recorded[judged]:
        gap = Message(
            "weekly.no_forecast_after_gap",
            "There is no forecast, because the records do not cover the last week.",
        )
        return None, [gap]
    if late := history.week_count - 1 - history.has_open_week - judged:
        undelayed = replace(history, known=np.zeros_like(history.known))
        history = undelayed.known_on(history.week(judged).last.toordinal())
    try:
        ahead = forecast(history, now)
    except TooLittleDataError as error:
        return None, [message_of(error)]
    return replace(ahead, quantiles=ahead.quantiles[late:]), ahead.notes


def _reproduction(
    cases: CorrectedCases,
    weeks: Sequence[Week],
    wanted: range,
    areas: int,
    interval: SerialInterval | None,
) -> dict[int, list[Reproduction]]:
    """Every wanted week for the districts and the city, and the last one for the areas."""
    series: dict[int, list[Reproduction]] = {}
    if interval is None:
        return series
    weights = daily_weights(interval)
    for week in wanted:
        places = np.arange(0 if week == wanted[-1] else areas, cases.counts.shape[1])
        found = reproduction_in_week(cases, week, weeks[week].first, places, weights)
        for place, estimate in found.items():
            series.setdefault(place, []).append(estimate)
    return series


def _labels(places: Places) -> list[tuple[PlaceKind, str, str, str]]:
    """The kind, key, name and district of each column of `place_weights`."""
    labels: list[tuple[PlaceKind, str, str, str]] = [
        ("area", key, name, district)
        for key, name, district in zip(places.keys, places.names, places.districts, strict=True)
    ]
    labels += [("district", name, name, "") for name in district_names(places)]
    return [*labels, ("city", "", "", "")]


def _channel(usual: UsualCases, shown: int, place: int) -> Channel:
    def band(values: Floats) -> tuple[float | None, ...]:
        rounded = values[shown:, place].round(2).tolist()
        return tuple(None if isnan(value) else value for value in rounded)

    return Channel(low=band(usual.low), middle=band(usual.middle), high=band(usual.high))


def _place_notes(places: Sequence[PlaceWeeks], interval: SerialInterval | None) -> list[Message]:
    notes = []
    if any(place.population is None for place in places):
        notes.append(
            Message(
                "weekly.no_population",
                "Where the population is not known there is no incidence, and the level cannot "
                "use it.",
            )
        )
    if interval and not places[-1].reproduction:
        notes.append(
            Message("weekly.no_rt", "There are too few cases, or too few weeks, to estimate Rt.")
        )
    return notes
