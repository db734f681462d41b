"""Noticing a failed run or a quiet feed, and sending what is in the outbox."""

import logging
import threading
from contextlib import AbstractContextManager
from functools import partial

from atalaia.core.errors import UnavailableError
from atalaia.report import alert_text
from atalaia.store import alerts
from atalaia.workflows.alerts import channels
from atalaia.workflows.background import in_background
from atalaia.workflows.city import City

_LOOK_EVERY_S = 20

log = logging.getLogger(__name__)


def attend(city: City, at_once: bool = False) -> list[str]:
    """Raise any alerts that are called for, and send those due. Returns why any were not sent."""
    settings = city.settings
    own = settings.alerts
    with city.database.connect() as connection:
        # One alert for a spell of failures or of silence, however long it lasts.
        if failure := alerts.failing_since(connection):
            good, day = failure
            alerts.add(
                connection,
                f"failed after {good}",
                alert_text.failed_run(settings, day),
                own.targets,
            )
        for name, heard in alerts.quiet_sources(connection, own.quiet_hours, own.sources).items():
            content = alert_text.quiet_feed(settings, name, heard)
            alerts.add(connection, f"quiet {name} {heard.timestamp()}", content, own.targets)
        send = partial(channels.send, city.home, own)
        return alerts.deliver(connection, own.targets, send, at_once)


def watching(city: City) -> AbstractContextManager[None]:
    """Attend to alerts in a thread of their own, so that no receiver can hold up a run."""

    def loop(stop: threading.Event) -> None:
        at_once = True  # a restart often follows the mending of a setting
        while not stop.is_set():
            try:
                for error in attend(city, at_once):
                    log.warning("An alert was not sent, and will be tried again. %s", error)
                at_once = False
            except UnavailableError:
                pass  # the schedule logs it
            except Exception:
                log.exception("Alerts failed, and will be tried again.")
            stop.wait(_LOOK_EVERY_S)

    return in_background("alerts", loop)
