"""Loading each day's export from a folder, so that nobody has to upload it."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from atalaia.core.errors import AtalaiaError, InputError, UnavailableError, explain
from atalaia.core.messages import Message
from atalaia.ingest.files.folder import FileState, files_in
from atalaia.ingest.reading import Reading, in_city_folder
from atalaia.settings import DEFAULT_SOURCE
from atalaia.store import uploads, watched_files
from atalaia.store.database import Connection
from atalaia.workflows.city import City
from atalaia.workflows.imports import ImportJob

WHO = "atalaia:auto"  # it needs no translation, and no account's name has a colon

_LOOK_EVERY_S = 5
_NIGHT_WAITS_S = 600

log = logging.getLogger(__name__)


def watched_files_of(city: City, path: str) -> list[FileState]:
    """A path that is not absolute starts from the city's folder."""
    folder = city.home.folder / Path(path)
    files = files_in(folder)
    if folder.resolve() == city.home.folder.resolve():
        raise InputError(
            Message(
                "watched.own_folder",
                "The city's own folder cannot be watched. Use a folder that holds only exports.",
            )
        )
    return files


class FolderWatch:
    """The database remembers which contents were loaded, so a restart repeats none."""

    def __init__(self, city: City, clock: Callable[[], float] = time.monotonic) -> None:
        self._city, self._clock = city, clock
        self._first_seen: dict[FileState, float] = {}
        self._contents: dict[FileState, str] = {}
        self._looking, self._stop = threading.Lock(), threading.Event()

    @contextmanager
    def running(self) -> Iterator[None]:
        thread = threading.Thread(target=self._loop, name="folder", daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stop.set()
            thread.join(2)  # a load that is cut short stores nothing, and is made again

    def catch_up(self, stop: threading.Event) -> None:
        """Before a run: load what has arrived, and give a file that is arriving time to end.

        A network share can hang for ever, so another thread looks while this one keeps the time.
        """
        deadline, over = time.monotonic() + _NIGHT_WAITS_S, threading.Event()

        def look_until_settled() -> None:
            while self._look_safely() and not over.wait(1):
                pass

        thread = threading.Thread(target=look_until_settled, name="catch-up", daemon=True)
        thread.start()
        while thread.is_alive() and time.monotonic() < deadline and not stop.is_set():
            thread.join(0.2)
        over.set()

    def look(self) -> bool:
        """Load the new files that have stopped growing. True if any must still be waited for."""
        with self._looking:
            city = self._city.snapshot()
            own, now = city.settings.watched_folder, self._clock()
            try:
                files = watched_files_of(city, own.path) if own.path else []
            except InputError:  # the Data page says so
                files = []
            self._first_seen = {one: self._first_seen.get(one, now) for one in files}
            self._contents = {one: self._contents[one] for one in files if one in self._contents}
            if not own.path:
                return False
            with city.database.connect() as connection:
                for file in files:
                    still = now - self._first_seen[file] >= own.still_seconds
                    # Newer files wait too, or this one would undo their corrections.
                    if not self._settle(city, connection, file, still):
                        return True
                watched_files.forget_refusals(connection, but=list(self._contents.values()))
            return False

    def _settle(self, city: City, connection: Connection, file: FileState, still: bool) -> bool:
        """Load a file or refuse it, unless that has been done. False if it is too soon."""
        if file not in self._contents:
            self._contents[file] = city.intake.pseudonym("file", file.digest())
        content = self._contents[file]
        options = city.settings.watched_folder.model_dump_json(exclude={"path", "still_seconds"})
        reading = city.intake.pseudonym("reading", options)
        if watched_files.is_settled(connection, content, reading):
            return True
        if not still:
            return False
        with connection.transaction() as whole:
            if watched_files.claim(connection, content, file.name, reading):
                try:
                    with connection.transaction():
                        _load(city, connection, file)
                except Exception as error:  # with the database down, the refusal fails too
                    if not isinstance(error, AtalaiaError):
                        log.error("A watched file failed with a %s.", type(error).__name__)
                    watched_files.refuse(connection, content, explain(error))
            whole.force_rollback = not file.is_current()
        return not whole.force_rollback

    def _look_safely(self) -> bool:
        try:
            return self.look()
        except UnavailableError:
            pass  # the schedule logs it
        except Exception:
            log.exception("The watched folder could not be looked at, and will be tried again.")
        return False

    def _loop(self) -> None:
        while not self._stop.is_set():
            self._look_safely()
            self._stop.wait(min(_LOOK_EVERY_S, self._city.settings.watched_folder.still_seconds))


def _load(city: City, connection: Connection, file: FileState) -> None:
    own = city.settings.watched_folder
    reading = Reading(**own.model_dump(include=set(Reading.__dataclass_fields__)))
    reading = in_city_folder(reading, city.home.folder)
    job = ImportJob(city, connection, file.read(), False, reading, None, WHO)
    found = job.load("cases", own.source or DEFAULT_SOURCE, own.syndrome)
    uploads.add_upload(
        connection, WHO, file.name, "cases", found.balance, found.refusals, found.load
    )
