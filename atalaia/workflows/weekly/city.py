"""A city's stored records, as the history that its weekly picture is made from."""

from dataclasses import replace
from datetime import date
from functools import partial
from typing import get_args

import numpy as np

from atalaia.core.errors import TooLittleDataError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.core.weeks import week_start
from atalaia.geo.space import degree_m
from atalaia.geo.territory import Territory
from atalaia.monitor.weekly.history import CaseHistory, Places, Total
from atalaia.store.case_history import CaseSums, read_case_sums
from atalaia.store.database import Connection
from atalaia.workflows.city import City

YEARS_READ = 11
_RECENT_DAYS = 28
# Where five cases are expected, chance gives none less than once in a hundred times.
_TOO_MANY_TO_MISS = 5
_FEWEST_WEEKLY_ROWS = 8


def city_case_history(city: City, connection: Connection, syndrome: str, day: date) -> CaseHistory:
    """The syndrome's official cases of the last eleven years, as they were known on `day`.

    The history ends before `day` if the records do. Raises TooLittleDataError if there are none.
    """
    settings, options = city.settings, city.settings.weekly
    first = week_start(max(day.toordinal() - round(365.25 * YEARS_READ), 7), options.weeks)
    # The database dates an arrival by its own clock, which can be a day ahead of the city's.
    as_of = day if day < settings.today() else None
    is_of = partial(settings.is_of, syndrome, None)
    sums = read_case_sums(connection, syndrome, is_of, date.fromordinal(first), day, as_of)
    if not sums.notified.any():
        raise TooLittleDataError(
            Message("weekly_city.no_cases", "It has no official case up to {day}.", day=day)
        )
    totals = _told_totals(sums)
    if options.counted not in totals:
        raise TooLittleDataError(
            Message(
                "weekly_city.none_confirmed",
                "The setting weekly.counted asks for confirmed cases, and no record has a result.",
            )
        )
    # Records that are dated only by their notification would seem to come with no delay at all.
    has_delays = (sums.known > sums.day).any()
    history = CaseHistory(
        places=_places(city.stored.territory),
        system=options.weeks,
        counted=options.counted,
        is_weekly=False,
        as_of=day.toordinal(),
        area=sums.area,
        day=sums.day,
        known=np.minimum(sums.known, day.toordinal()) * has_delays,
        totals=totals,
    )
    loaded_on = sums.loaded_at.astimezone(settings.zone).date() if sums.loaded_at else None
    history = replace(history, as_of=_last_day_covered(history, sums.last_known, loaded_on))
    return _as_whole_weeks(history, day) if _is_of_weekly_counts(history) else history


def _places(territory: Territory) -> Places:
    areas, count = territory.areas, territory.area_count
    if areas is None:
        return Places(keys=[], names=[], districts=[], populations=np.zeros(0))
    centres, populations = areas.centres(), territory.populations
    return Places(
        keys=areas.keys,
        names=areas.labels,
        districts=territory.districts or [""] * count,
        populations=np.full(count, np.nan) if populations is None else populations,
        centres_m=centres * degree_m(float(centres[:, 1].mean())),
    )


def _told_totals(sums: CaseSums) -> dict[Total, Floats]:
    """The severe and the dead are given only if most records of the last year tell of them."""
    totals = {"notified": sums.notified, "probable": sums.probable}
    if sums.closed.any():
        totals |= {"confirmed": sums.confirmed, "discarded": sums.notified - sums.probable}
    last_year = sums.day > sums.day.max() - 365
    for name, telling in (("severe", sums.telling_severe), ("dead", sums.telling_dead)):
        if 2 * telling[last_year].sum() >= sums.records[last_year].sum():
            totals[name] = getattr(sums, name)
    return {name: totals[name].astype(float) for name in get_args(Total) if name in totals}


def _last_day_covered(history: CaseHistory, any_known: date | None, loaded_on: date | None) -> int:
    """The last day that the records speak for.

    The days after the last record may have had no cases, or may not be loaded yet. They are taken
    as days with no cases only if records were so few that silence is no surprise, and only up to
    the last load, or to the last record of another syndrome.
    """
    known = np.maximum(history.day, history.known)
    last = int(known.max())
    recent = history.totals["notified"][known > last - _RECENT_DAYS].sum()
    others, loaded = (
        min(max(last, one.toordinal() if one else last), history.as_of)
        for one in (any_known, loaded_on)
    )
    latest = max(others, loaded)
    if max(recent, 1) * (latest - last) / _RECENT_DAYS < _TOO_MANY_TO_MISS:
        return latest
    return others if recent < _TOO_MANY_TO_MISS else last


def _is_of_weekly_counts(history: CaseHistory) -> bool:
    """Whether every record is of the same weekday, as when a city loads one count a week."""
    days = np.unique(history.day)
    return len(days) >= _FEWEST_WEEKLY_ROWS and not (np.diff(days) % 7).any()


def _as_whole_weeks(history: CaseHistory, day: date) -> CaseHistory:
    """Each count stands for its whole week. A week that has not ended by `day` is left out."""
    start = np.vectorize(partial(week_start, system=history.system), otypes=[np.int64])
    last_counted = max(int(start(history.day.max())) + 6, int(start(history.as_of + 1)) - 1)
    as_of = min(last_counted, int(start(day.toordinal() + 1)) - 1)
    known = np.where(history.known > 0, start(history.known), 0)
    return replace(history, is_weekly=True, day=start(history.day), known=known).known_on(as_of)
