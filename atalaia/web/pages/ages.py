"""Which day a page shows, how old that is, and what could be run to bring it up to date."""

from dataclasses import dataclass
from datetime import date

from atalaia.core.language import _
from atalaia.report.weeks import dated
from atalaia.store import asked_days, nights, runs
from atalaia.store.database import Connection
from atalaia.workflows.city import City


@dataclass(frozen=True)
class RunOffer:
    """`day` is the last day with data, if that is old and no run has reached it.

    So many days are `pending` in the background, and so many runs are `stale`.
    """

    day: date | None
    pending: int
    stale: int


def run_offer(city: City, connection: Connection) -> RunOffer:
    last, latest = nights.last_day_with_data(connection), nights.find(connection, None, None)
    pending = [one.day for one in asked_days.listing(connection) if one.is_pending]
    is_reached = last and latest and not latest.empty and latest.day >= last
    is_offered = last and is_old(city, last) and not is_reached and last not in pending
    return RunOffer(last if is_offered else None, len(pending), len(runs.stale_runs(connection)))


def is_old(city: City, night: date) -> bool:
    return (city.settings.today() - night).days > 1


def age_notice(city: City, shown_day: date) -> str | None:
    """A sentence for a page that shows a day before yesterday."""
    if not is_old(city, shown_day):
        return None
    return _(
        "This page shows {day}, which was {n} days ago.",
        day=dated(shown_day),
        n=(city.settings.today() - shown_day).days,
    )


def latest_run_notice(city: City, connection: Connection) -> str | None:
    """The same, for a page that shows the last run that had data."""
    latest = nights.find(connection, None, None)
    return age_notice(city, latest.day) if latest else None
