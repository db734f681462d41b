"""Starts each night's run, in a process of its own so that the API never waits for it."""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta

from atalaia.core.errors import UnavailableError
from atalaia.settings.model import Settings
from atalaia.store import runs
from atalaia.workflows.city import City

MADE_UP_NIGHTS = 7
_LOOK_EVERY_S = 10
_RETRY_AFTER_S = 15 * 60
_LONGEST_RUN_S = 6 * 3600

log = logging.getLogger(__name__)


def missed_nights(
    now: datetime, settings: Settings, since: datetime, started: Mapping[date, datetime]
) -> list[date]:
    """Recent nights, the latest first, that fell due after `since` and have no good run.

    `started` gives when each day's last good run began.
    """
    today = now.astimezone(settings.zone).date()
    missed = []
    for day in (today - timedelta(back) for back in range(MADE_UP_NIGHTS)):
        # In UTC, a time that the clocks skip or repeat still comes exactly once.
        due = datetime.combine(day, settings.nightly.at, settings.zone).astimezone(UTC)
        if since < due <= now and not (day in started and started[day] >= due):
            missed.append(day)
    return missed


class Schedule:
    """Looks at the clock and the database, so it needs no memory of its own across restarts."""

    def __init__(self, city: City) -> None:
        self._city = city
        self._wake, self._stop = threading.Event(), threading.Event()
        self._asked = False
        self._tried: dict[date, float] = {}

    def run_now(self) -> None:
        """Ask for a run as soon as none is in progress."""
        self._asked = True
        self._wake.set()

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._loop, name="schedule", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            self._wake.set()
            thread.join()

    def _loop(self) -> None:
        while not self._stop.is_set():
            self._wake.clear()
            try:
                if day := self._next_day():
                    self._run(day)
                    continue
            except UnavailableError as error:
                log.warning("%s", error)
            except Exception:
                log.exception("The schedule failed, and will try again.")
            self._wake.wait(_LOOK_EVERY_S)

    def _next_day(self) -> date | None:
        city = self._city
        today = city.settings.today()
        with city.database.borrow() as connection:
            if runs.in_progress(connection):
                return None
            started = runs.published_since(connection, today - timedelta(MADE_UP_NIGHTS))
        if self._asked:
            self._asked = False
            return today
        for day in missed_nights(datetime.now(UTC), city.settings, city.stored.created_at, started):
            if day not in self._tried or time.monotonic() - self._tried[day] > _RETRY_AFTER_S:
                self._tried[day] = time.monotonic()
                return day
        return None

    def _run(self, day: date) -> None:
        log.info("Starting the run for %s.", day)
        command = [sys.executable, "-P", "-m", "atalaia", "run", f"--date={day}"]
        command.append(f"--home={self._city.home.folder}")
        environment = os.environ | {"ATALAIA_DATABASE_URL": self._city.home.database_url or ""}
        # Its summary names places and small counts, which do not belong in a log.
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, env=environment
        ) as child:
            with suppress(OSError):
                os.setpriority(os.PRIO_PROCESS, child.pid, 15)
            deadline = time.monotonic() + _LONGEST_RUN_S
            while child.poll() is None:
                if self._stop.wait(0.2) or time.monotonic() > deadline:
                    child.kill()  # nothing is published until the end, so nothing is half done
                    child.wait()
        outcome = "failed" if child.returncode else "is published"
        log.log(
            logging.ERROR if child.returncode else logging.INFO, "The run for %s %s.", day, outcome
        )
