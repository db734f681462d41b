"""Starts each night's run and each day that staff ask for, one at a time.

Each has a process of its own, so that the API never waits for it.
"""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import UTC, date, datetime, timedelta

from atalaia.core.errors import UnavailableError
from atalaia.settings.model import Settings
from atalaia.store import asked_days, runs
from atalaia.workflows.city import City
from atalaia.workflows.watched_folder import FolderWatch

MADE_UP_NIGHTS = 7
_LOOK_EVERY_S = 1
_PAUSE_AFTER_FAULT_S = 10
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
        self._folder = FolderWatch(city)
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
            with self._folder.running():
                yield
        finally:
            self._stop.set()
            self._wake.set()
            thread.join()

    def _loop(self) -> None:
        while not self._stop.is_set():
            self._wake.clear()
            try:
                if not self._run_next():
                    self._wake.wait(_LOOK_EVERY_S)
                continue
            except UnavailableError as error:
                log.warning("%s", error)
            except Exception:
                log.exception("The schedule failed, and will try again.")
            self._wake.wait(_PAUSE_AFTER_FAULT_S)

    def _run_next(self) -> bool:
        """Returns whether there was a day to run. A long range never holds up the night's run."""
        city = self._city
        since = city.settings.today() - timedelta(MADE_UP_NIGHTS)
        with city.database.borrow() as connection:
            if runs.in_progress(connection):
                return False
            night = self._due_night(runs.published_since(connection, since))
            asked = None if night else asked_days.take_next(connection)
        if night or asked == city.settings.today():
            self._folder.catch_up(self._stop)
        if night:
            self._run(night, lambda: True)
        elif asked:
            self._run_asked(asked)
        return bool(night or asked)

    def _run_asked(self, day: date) -> None:
        database = self._city.database

        def is_wanted() -> bool:
            with suppress(UnavailableError), database.borrow() as connection:
                return asked_days.is_wanted(connection, day)
            return True

        succeeded = self._run(day, is_wanted)
        with database.borrow() as connection:
            if succeeded is None:
                asked_days.forget_run(connection, day)
            else:
                asked_days.finish(connection, day, succeeded)

    def _due_night(self, started: Mapping[date, datetime]) -> date | None:
        city = self._city
        if self._asked:
            self._asked = False
            return city.settings.today()
        for day in missed_nights(datetime.now(UTC), city.settings, city.stored.created_at, started):
            if day not in self._tried or time.monotonic() - self._tried[day] > _RETRY_AFTER_S:
                self._tried[day] = time.monotonic()
                return day
        return None

    def _run(self, day: date, is_wanted: Callable[[], bool]) -> bool | None:
        """Returns whether it succeeded, or None if it was ended on purpose."""
        log.info("Starting the run for %s.", day)
        command = [sys.executable, "-P", "-m", "atalaia", "run", f"--date={day}", "--as-known"]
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
                is_given_up = self._stop.wait(0.2) or not is_wanted()
                if is_given_up or time.monotonic() > deadline:
                    child.kill()  # nothing is published until the end, so nothing is half done
                    child.wait()
                if is_given_up:
                    log.info("The run for %s was stopped.", day)
                    return None
        outcome = "failed" if child.returncode else "is published"
        log.log(
            logging.ERROR if child.returncode else logging.INFO, "The run for %s %s.", day, outcome
        )
        return not child.returncode
