"""Runs and changes of areas. The two never overlap, and a change marks the runs before it."""

from collections.abc import Iterator
from contextlib import contextmanager

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message
from atalaia.store import city as stored_city
from atalaia.store import runs
from atalaia.store.database import Connection
from atalaia.workflows.city import City

AREAS_CHANGED = Message("steady.areas", "The areas have changed.")
DISTRICTS_CHANGED = Message("steady.districts", "The districts have changed.")
POPULATIONS_CHANGED = Message("steady.populations", "The populations have changed.")


def mark_every_run(connection: Connection, reason: Message) -> None:
    """Areas and their residents have no dates, so a change of them bears on every run."""
    runs.mark_stale(connection, None, None, reason)


@contextmanager
def steady_areas(city: City) -> Iterator[None]:
    """Hold off any replacement of the areas, which must still be those of the open city."""
    with city.database.connect() as connection:
        if stored_city.hold_edition(connection) != city.stored.edition:
            raise AtalaiaError(
                Message("steady.areas_changed", "The areas have just been replaced. Run it again.")
            )
        yield
