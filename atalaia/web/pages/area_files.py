"""Uploaded files of populations, districts or polygons, from their check until they are stored."""

import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from atalaia.core.errors import NotFoundError
from atalaia.core.messages import Message
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.places.census_file import open_census
from atalaia.ingest.places.new_areas import likely_keys
from atalaia.ingest.reading import Reading
from atalaia.web.pages.background import Background, failure
from atalaia.workflows.area_replacement import Replacement
from atalaia.workflows.city import City
from atalaia.workflows.districts import load_districts
from atalaia.workflows.imports import Imported, ImportJob
from atalaia.workflows.new_areas import AreaChoices, carry_out, work_out
from atalaia.workflows.populations import load_population

AreaFileKind = Literal["population", "districts", "areas"]

_KEPT_S, _PATIENCE_S = 1800, 4


@dataclass
class AreaFile:
    """`options` and `moves` are those of the last check, which was made on the city `checked_on`.

    That check gave a `replacement` for polygons, and `found` for the other kinds.
    """

    who: str
    kind: AreaFileKind
    file: HeldFile
    headers: list[str] = field(default_factory=list)
    options: dict[str, str] = field(default_factory=dict)
    moves: dict[str | int, str | None] = field(default_factory=dict)
    checked_on: City | None = None
    found: Imported | None = None
    replacement: Replacement | None = None
    error: str = ""
    busy: bool = False
    stored: bool = False

    @property
    def is_sound(self) -> bool:
        return (self.found or self.replacement) is not None


class AreaFiles:
    """Each administrator has one file waiting at most."""

    def __init__(self, city: City) -> None:
        self._city = city
        self._background = Background()
        self._waiting: dict[str, AreaFile] = {}
        self._lock = threading.Lock()

    def add(self, waiting: AreaFile) -> str:
        with self._lock:
            self._waiting = {t: one for t, one in self._waiting.items() if one.who != waiting.who}
            self._waiting[token := secrets.token_hex(8)] = waiting
        expiry = threading.Timer(_KEPT_S, self.discard, [token])
        expiry.daemon = True
        expiry.start()
        return token

    def find(self, token: str, who: str) -> AreaFile:
        if (waiting := self._waiting.get(token)) is None or waiting.who != who:
            raise NotFoundError(
                Message("pages.upload_expired", "That file is no longer waiting. Upload it again.")
            )
        return waiting

    def discard(self, token: str) -> None:
        with self._lock:
            self._waiting.pop(token, None)

    def check(
        self, waiting: AreaFile, options: dict[str, str], moves: dict[str | int, str | None]
    ) -> None:
        def work() -> None:
            waiting.options, waiting.moves = options, moves
            self._city.reload(with_settings=False)
            waiting.checked_on = city = self._city.snapshot()
            waiting.headers = waiting.headers or _headers(city, waiting)
            if waiting.kind == "areas":
                waiting.options.setdefault("area", next(iter(waiting.headers), "area"))
                with city.database.connect() as connection:
                    choices = _choices(waiting)
                    waiting.replacement = work_out(city, connection, waiting.file, choices)
            else:
                waiting.found = _load(city, waiting, dry_run=True)

        self._start(waiting, work)

    def store(self, waiting: AreaFile) -> None:
        """Store what was checked. That is refused if the areas have changed since."""

        def work() -> None:
            if (city := waiting.checked_on) is None or not waiting.is_sound:
                return
            if change := waiting.replacement:
                with city.database.connect() as connection:
                    carry_out(city, connection, change, waiting.file.name, waiting.who)
            else:
                waiting.found = _load(city, waiting, dry_run=False)
            waiting.stored, waiting.file = True, HeldFile(waiting.file.name, b"")
            self._city.reload(with_settings=False)

        self._start(waiting, work)

    def _start(self, waiting: AreaFile, work: Callable[[], None]) -> None:
        with self._lock:
            if waiting.busy or waiting.stored:
                return
            waiting.busy, waiting.error = True, ""
        done = threading.Event()

        def job() -> None:
            try:
                work()
            except Exception as error:
                waiting.error = failure(error)
                if not waiting.stored:
                    waiting.found = waiting.replacement = None
            waiting.busy = False
            done.set()

        self._background.submit(job)
        done.wait(_PATIENCE_S)


def _headers(city: City, waiting: AreaFile) -> list[str]:
    if waiting.kind == "areas":
        return likely_keys(waiting.file, city.intake.gazetteer, city.settings.area_key)
    return list(filter(None, open_census(waiting.file, _reading(waiting, ())).layout.headers))


def _columns(waiting: AreaFile, names: tuple[str, ...]) -> dict[str, str]:
    return {name: waiting.options[name] for name in names if name in waiting.options}


def _choices(waiting: AreaFile) -> AreaChoices:
    return AreaChoices(
        area_key=waiting.options["area"],
        district_key=waiting.options.get("district"),
        columns=_columns(waiting, ("name", "population")),
        moves=waiting.moves,
        reading=_reading(waiting, ()),
    )


def _reading(waiting: AreaFile, columns: tuple[str, ...]) -> Reading:
    decimal = waiting.options.get("decimal")
    return Reading(
        columns=_columns(waiting, columns),
        decimal="comma" if decimal == "comma" else "point" if decimal else None,
        encoding=waiting.options.get("encoding"),
        bad_rows="refuse" if waiting.options.get("bad_rows") else None,
    )


def _load(city: City, waiting: AreaFile, dry_run: bool) -> Imported:
    options, reading = waiting.options, _reading(waiting, ("area", "population"))
    with city.database.connect() as connection:
        job = ImportJob(city, connection, waiting.file, dry_run, reading, None, waiting.who)
        if waiting.kind == "districts":
            return load_districts(job, options.get("district"))
        return load_population(job, options.get("area"), options.get("crs"))
