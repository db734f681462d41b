"""Which of a city's last days still lack cases."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from atalaia.core.errors import TooLittleDataError
from atalaia.core.weeks import week_of
from atalaia.monitor.dossier import Dossier
from atalaia.monitor.incomplete import Incomplete, assumed_incomplete
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.store import nights, pictures, tracked_clusters
from atalaia.store.database import Connection
from atalaia.workflows.city import City
from atalaia.workflows.weekly.city import city_case_history


def incomplete_on(city: City, connection: Connection, syndrome: str, day: date) -> Incomplete:
    """The days that lacked cases on `day`, which is always one of them.

    The count runs back from the city's latest case, since a file that was exported weeks ago
    lacks the cases of its own last days.
    """
    as_of = min(day, nights.freshness(connection)["last_case"] or day)
    weeks = _incomplete_weeks(city, connection, syndrome, as_of, day)
    if weeks is None:
        found = assumed_incomplete(as_of, city.settings.weekly.late_weeks)
    else:
        first = week_of(as_of, city.settings.weekly.weeks).first - timedelta(7 * (weeks - 1))
        found = Incomplete(min(first, as_of + timedelta(1)), by_delays=True)
    return replace(found, first=min(found.first, day))


def city_dossier(city: City, connection: Connection, cluster: int) -> Dossier:
    """A cluster's dossier, with the incomplete days of its curve."""
    found = tracked_clusters.dossier(connection, cluster)
    incomplete = incomplete_on(city, connection, found.syndrome, found.last_signal)
    if (incomplete.first - found.curve.first_day).days >= len(found.curve.observed):
        return found
    return replace(found, incomplete=incomplete)


def _incomplete_weeks(
    city: City, connection: Connection, syndrome: str, as_of: date, day: date
) -> int | None:
    """By the nowcast, counting back from the week of `as_of`. None if no delays are known."""
    if syndrome not in city.settings.definitions:  # an old cluster's syndrome may have been removed
        return None
    week = week_of(as_of, city.settings.weekly.weeks)
    picture = pictures.latest(connection, syndrome, day)
    if picture and picture.weeks[-1] == week.first:
        return picture.incomplete if picture.city.nowcast else None
    with suppress(TooLittleDataError):
        history = city_case_history(city, connection, syndrome, as_of)
        if now := nowcast(history, with_record=False):
            return now.incomplete
    return None
