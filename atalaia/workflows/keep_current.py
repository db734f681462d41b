"""Keeping a running service up with areas and populations that a command has changed."""

import logging
import threading
from contextlib import AbstractContextManager

from atalaia.core.errors import UnavailableError
from atalaia.store import city as stored_city
from atalaia.workflows.background import in_background
from atalaia.workflows.city import City

_LOOK_EVERY_S = 2

log = logging.getLogger(__name__)


def keeping_current(city: City) -> AbstractContextManager[None]:
    """Reload the city whenever its stored revision changes."""

    def loop(stop: threading.Event) -> None:
        while not stop.wait(_LOOK_EVERY_S):
            try:
                with city.database.borrow() as connection:
                    revision = stored_city.revision(connection)
                if revision != city.stored.revision:
                    # A settings file that is being edited must not hold up new areas.
                    city.reload(with_settings=False)
            except UnavailableError:
                pass  # the schedule logs it
            except Exception:
                log.exception("The changed areas were not read, and will be tried again.")

    return in_background("areas", loop)
