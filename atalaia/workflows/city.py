"""A city that is open: its settings, its database, and its rules for records."""

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from atalaia.core.errors import AtalaiaError
from atalaia.core.language import DEFAULT_LANGUAGE, spoken
from atalaia.core.messages import Message
from atalaia.geo.residents import Mixing, mixing_of
from atalaia.ingest.records.intake import Intake, keyed_hash
from atalaia.report.weeks import counting_weeks
from atalaia.settings.home import Home, read_key
from atalaia.settings.model import Settings
from atalaia.store import city as stored_city
from atalaia.store.city import StoredCity
from atalaia.store.database import Database
from atalaia.store.migrate import is_empty, migrate
from atalaia.workflows.basemaps import over_city
from atalaia.workflows.city_addresses import StoredAddresses

_RELOADING = threading.Lock()


@dataclass(frozen=True)
class City:
    """All parts of a running service share one City, so `reload` reaches every one of them."""

    home: Home
    settings: Settings
    database: Database
    stored: StoredCity
    intake: Intake

    @cached_property
    def mixing(self) -> Mixing | None:
        """How the mask mixes the tracts, where the city has any."""
        tracts = self.stored.tracts
        return mixing_of(tracts, self.intake.mask) if tracts else None

    def reload(self, with_settings: bool = True) -> None:
        """Read the settings, areas and populations again. If that fails, nothing changes."""
        with _RELOADING:
            with self.database.connect() as connection:
                stored = stored_city.load(connection)
            key = read_key(self.home.key_file)
            settings = self.home.settings() if with_settings else self.settings
            fresh = _assembled(self.home, settings, key, self.database, stored)
            # One step replaces every field, and drops what was worked out from the old ones.
            object.__setattr__(self, "__dict__", vars(fresh))

    def snapshot(self) -> "City":
        """The city as it is now, for long work that a `reload` must not change halfway."""
        return copy.copy(self)

    def file_language(self) -> str:
        """The language in which the city's maps and tables are written.

        It is the city's own, unless the caller is speaking a language other than English.
        """
        return self.settings.language if spoken() == DEFAULT_LANGUAGE else spoken()


def key_check(key: bytes) -> str:
    """What the database keeps to recognise the key."""
    return keyed_hash(key, "key check")


@contextmanager
def open_database(home: Home) -> Iterator[Database]:
    """The database named by ATALAIA_DATABASE_URL, or else the folder's private one."""
    if home.database_url:
        yield Database(home.database_url)
        return
    from atalaia.store.private import private_server  # which only Unix can import

    with private_server(home.database_folder) as address:
        yield Database(address)


@contextmanager
def open_city(home: Home) -> Iterator[City]:
    """Connect, and bring the database up to this release. Its week system is then in force."""
    settings = home.settings()
    key = read_key(home.key_file)
    if not home.database_url and not (home.database_folder / "data").exists():
        raise AtalaiaError(
            Message(
                "city.no_database",
                "{folder} has no database of its own. Set ATALAIA_DATABASE_URL.",
                folder=home.folder,
            )
        )
    with open_database(home) as database, database.reusing():
        with database.connect() as connection:
            if in_use := not is_empty(connection):
                migrate(connection)
            stored = stored_city.load(connection) if in_use else None
        city = _assembled(home, settings, key, database, stored)
        with counting_weeks(settings.weekly.weeks), over_city(home.folder, settings.maps):
            yield city


def _assembled(
    home: Home, settings: Settings, key: bytes, database: Database, stored: StoredCity | None
) -> City:
    if stored is None:
        raise AtalaiaError(
            Message(
                "city.empty_database", "The database holds no city. Check ATALAIA_DATABASE_URL."
            )
        )
    if stored.key_check != key_check(key):
        raise AtalaiaError(
            Message(
                "city.wrong_key",
                "{file} is not the key that this database was set up with.",
                file=home.key_file,
            )
        )
    addresses = StoredAddresses(database, stored.territory.areas)
    intake = Intake(settings, stored.mask, key, stored.territory, addresses)
    return City(home, settings, database, stored, intake)
