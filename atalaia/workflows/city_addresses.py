"""A city's stored directory of addresses, read when it is first needed and again if it changes."""

import threading
from typing import TYPE_CHECKING

from atalaia.geo.areas import Areas
from atalaia.store import address_directory
from atalaia.store.database import Database

if TYPE_CHECKING:
    from atalaia.ingest.addresses.matcher import AddressMatcher


class StoredAddresses:
    """Another process may import a directory while the server runs, so each call checks."""

    def __init__(self, database: Database, areas: Areas | None) -> None:
        self._database, self._areas = database, areas
        self._lock = threading.Lock()
        self._digest: bytes | None = None
        self._matcher: AddressMatcher | None = None

    def __call__(self) -> "AddressMatcher | None":
        with self._lock, self._database.connect() as connection:
            if (digest := address_directory.digest(connection)) not in (None, self._digest):
                from atalaia.ingest.addresses.directory import Directory
                from atalaia.ingest.addresses.matcher import AddressMatcher

                directory = Directory.unpacked(address_directory.load(connection))
                self._matcher, self._digest = AddressMatcher(directory, self._areas), digest
            return self._matcher
