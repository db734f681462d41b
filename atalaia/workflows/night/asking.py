"""Asking the service to run some days in the background, each as it was known then."""

from datetime import date, timedelta

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.store import asked_days, runs
from atalaia.store.database import Connection
from atalaia.workflows.city import City

MOST_DAYS = 366


def ask_for_runs(
    city: City, connection: Connection, first: date, last: date, who: str | None
) -> None:
    """Have every day from `first` to `last` run, in order. The service starts within a second."""
    city.intake.night(first)
    city.intake.night(last)
    if last < first:
        raise InputError(
            Message("asking.backwards", "The last day must not be before the first day.")
        )
    if (count := (last - first).days + 1) > MOST_DAYS:
        raise InputError(
            Message(
                "asking.too_many_days",
                "That is {n} days. Ask for up to {most} at a time.",
                n=count,
                most=MOST_DAYS,
            )
        )
    asked_days.add(connection, [first + timedelta(later) for later in range(count)], who)


def ask_for_stale_runs(connection: Connection, who: str | None) -> None:
    """Have every day run again whose records have changed since its run."""
    if days := [one.day for one in runs.stale_runs(connection)]:
        asked_days.add(connection, days, who)
