"""Saying what a misspelt neighbourhood means, and taking that back."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message, joined
from atalaia.ingest.places.area_names import may_be_alias
from atalaia.ingest.places.gazetteer import NO_AREAS
from atalaia.ingest.records.spelt_rows import spelling_key
from atalaia.ingest.values.cells import of_column
from atalaia.ingest.values.text import as_text, quoted
from atalaia.settings.home import Folder, Home
from atalaia.store import access, runs, spellings, spelt_rows
from atalaia.store.database import Connection
from atalaia.store.spellings import StoredSpelling
from atalaia.store.spelt_rows import SpeltLoad
from atalaia.workflows.city import City, open_city
from atalaia.workflows.placing import Placing

_NO_SUCH = Message("aliases.not_found", "No such spelling is known.")


@dataclass(frozen=True)
class Spelling:
    """A neighbourhood that is no area's name. `text` is None if it could be a person's name.

    Its `rows` wait until it is answered. They are then in `area`, or are left out if that is None.
    """

    number: int
    text: str | None
    area: str | None
    rows: int
    suggestions: tuple[str, ...]
    example_row: str | None
    example_file: str | None
    answered_at: datetime | None
    answered_by: str | None

    @property
    def is_answered(self) -> bool:
        return self.answered_at is not None


class Aliases:
    """The misspelt neighbourhoods of the city in `home`. Give a spelling by its text or number."""

    def __init__(self, home: Folder = None) -> None:
        self._home = Home.find(home)

    def spellings(self) -> list[Spelling]:
        """Those that wait for an answer, and then the remembered aliases."""
        with self._open() as book:
            return book.spellings()

    def add(self, spelling: str | int, area: str | None) -> Spelling:
        """Remember its area, and place the rows that wait. None is for a place outside the city."""
        with self._open() as book:
            return book.answer(spelling, area)

    def remove(self, spelling: str | int) -> Spelling:
        """Take an alias back, with the cases and reports that it placed. They wait again."""
        with self._open() as book:
            return book.take_back(spelling)

    @contextmanager
    def _open(self) -> Iterator["AliasBook"]:
        with open_city(self._home) as city, city.database.connect() as connection:
            yield AliasBook(city, connection)


class AliasBook:
    """The same for an open city. Each change is made whole, or not at all."""

    def __init__(self, city: City, connection: Connection, who: str | None = None) -> None:
        self._intake, self._connection, self._who = city.intake, connection, who
        self._gazetteer = city.intake.gazetteer

    def labels(self) -> dict[int, str]:
        """Each present area's name, or its key if the name would not find it."""
        areas = enumerate(zip(self._gazetteer.keys, self._gazetteer.names, strict=True))
        find = self._gazetteer.find
        return {id: name if find(name) == id else key for id, (key, name) in areas if key}

    def spellings(self, number: int | None = None) -> list[Spelling]:
        labels = self.labels()
        return [_shown(one, labels) for one in spellings.listing(self._connection, number)]

    def answer(self, spelling: str | int, area: str | None) -> Spelling:
        connection, id = self._connection, None if area is None else self._area(area)
        with connection.transaction():
            spellings.lock(connection)
            found = self._find(self._noted(spelling) if isinstance(spelling, str) else spelling)
            if found.answered_at is not None and found.area_id != id:
                raise InputError(
                    Message(
                        "aliases.answered",
                        "That spelling already has another answer. Take that one back first.",
                    )
                )
            if found.answered_at is None:
                spellings.set_answer(connection, found.number, id, access.actor(self._who))
                if id is not None:
                    self._place(found.number, id)
                meaning = "outside the city" if id is None else self._gazetteer.keys[id]
                access.audit(connection, "alias", f"{_called(found)}: {meaning}", self._who)
            return self.spellings(found.number)[0]

    def take_back(self, spelling: str | int) -> Spelling:
        connection = self._connection
        with connection.transaction():
            spellings.lock(connection)
            if isinstance(spelling, str):
                key = spelling_key(self._intake, as_text(spelling))
                spelling = spellings.number_of(connection, key) or 0
            if (found := self._find(spelling)).answered_at is None:
                raise InputError(
                    Message("aliases.unanswered", "That spelling has no answer to take back.")
                )
            spellings.set_answer(connection, found.number, None, None)
            if found.area_id is not None:
                loads = spelt_rows.of_spelling(connection, found.number)
                placings = [Placing(self._intake, connection, one, found.area_id) for one in loads]
                for step in (Placing.plan_removal, Placing.remove, Placing.give_the_rest):
                    for one in placings:
                        step(one)
                reason = Message(
                    "aliases.were_taken_back",
                    "Rows that an alias had placed in {area} were taken back.",
                    area=found.area,
                )
                self._mark_runs(loads, reason)
            access.audit(connection, "remove_alias", _called(found), self._who)
            return self.spellings(found.number)[0]

    def _place(self, number: int, area: int) -> None:
        loads = spelt_rows.of_spelling(self._connection, number)
        placings = [Placing(self._intake, self._connection, one, area) for one in loads]
        for step in (Placing.place, Placing.repeat_discards):
            for one in placings:
                step(one)
        reason = Message(
            "aliases.were_placed",
            "Rows with a misspelt neighbourhood were placed in {area}.",
            area=self.labels().get(area, ""),
        )
        self._mark_runs(loads, reason)

    def _mark_runs(self, loads: list[SpeltLoad], reason: Message) -> None:
        if days := [row.day for load in loads for row in load.rows]:
            runs.mark_stale(self._connection, min(days), max(days), reason)

    def _area(self, given: str) -> int:
        if not self._gazetteer.keys:
            raise InputError(of_column("area", NO_AREAS))
        if (id := self._gazetteer.find(as_text(given))) is None or not self._gazetteer.keys[id]:
            unknown = Message(
                "gazetteer.unknown_area", "{area} is not one of the areas.", area=quoted(given)
            )
            raise InputError(joined([unknown, self._gazetteer.near(given)]))
        return id

    def _noted(self, given: str) -> int:
        """The number of a spelling that someone typed, which is thereby known to be a place's."""
        text = " ".join(as_text(given).split())
        if self._gazetteer.find(text) is not None:
            raise InputError(
                Message("aliases.is_an_area", "{text} already names an area.", text=quoted(text))
            )
        if not may_be_alias(text):
            raise InputError(
                Message(
                    "aliases.not_a_place",
                    "An alias must be the name of a place. It cannot be an address, a long "
                    "number, or a word for “unknown” or “total”.",
                )
            )
        key = spelling_key(self._intake, text)
        spellings.note(self._connection, key, self._gazetteer.spellings.likeness(text).areas)
        spellings.keep_text(self._connection, key, text)
        return spellings.number_of(self._connection, key) or 0

    def _find(self, number: int) -> StoredSpelling:
        if not 0 < number < 2**31 or not (found := spellings.listing(self._connection, number)):
            raise NotFoundError(_NO_SUCH)
        return found[0]


def _shown(stored: StoredSpelling, labels: dict[int, str]) -> Spelling:
    values = {name: one for name, one in vars(stored).items() if name in Spelling.__annotations__}
    likely = tuple(labels[id] for id in stored.suggested if id in labels)
    return Spelling(**values, suggestions=likely)


def _called(spelling: StoredSpelling) -> str:
    return spelling.text or f"spelling {spelling.number}"
