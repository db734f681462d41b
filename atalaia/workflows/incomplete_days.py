"""Which of a city's last days still lack cases."""

from dataclasses import replace
from datetime import date, timedelta

from atalaia.core.errors import TooLittleDataError
from atalaia.monitor.dossier import Dossier
from atalaia.monitor.incomplete import Incomplete, assumed_incomplete
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.store import pictures, tracked_clusters
from atalaia.store.database import Connection
from atalaia.workflows.city import City
from atalaia.workflows.weekly.city import city_case_history


def incomplete_on(city: City, connection: Connection, syndrome: str, day: date) -> Incomplete:
    """The days that lacked cases on `day`, which is always one of them."""
    picture = pictures.latest(connection, syndrome, day)
    if picture and picture.city.nowcast and picture.as_of >= day - timedelta(1):
        return Incomplete(picture.weeks[-picture.incomplete], by_delays=True)
    found = _by_the_records(city, connection, syndrome, day)
    return replace(found, first=min(found.first, day))


def city_dossier(city: City, connection: Connection, cluster: int) -> Dossier:
    """A cluster's dossier, with the incomplete days of its curve."""
    found = tracked_clusters.dossier(connection, cluster)
    if found.evidence == "dropped":  # its curve ends before the incomplete days
        return found
    incomplete = incomplete_on(city, connection, found.syndrome, found.last_signal)
    if (incomplete.first - found.curve.first_day).days >= len(found.curve.observed):
        return found
    return replace(found, incomplete=incomplete)


def _by_the_records(city: City, connection: Connection, syndrome: str, day: date) -> Incomplete:
    """The count runs back from where the records end, which may be long before `day`."""
    late_weeks = city.settings.weekly.late_weeks
    if syndrome not in city.settings.definitions:  # an old cluster's may have been removed
        return assumed_incomplete(day, late_weeks)
    try:
        history = city_case_history(city, connection, syndrome, day)
        now = nowcast(history, with_record=False)
    except TooLittleDataError:
        return assumed_incomplete(day, late_weeks)
    if now is not None:
        return Incomplete(history.week(history.week_count - now.incomplete).first, by_delays=True)
    if history.is_weekly:  # weekly counts are taken as final, as in the weekly picture
        late_weeks = late_weeks or 0
    return assumed_incomplete(date.fromordinal(history.as_of), late_weeks)
