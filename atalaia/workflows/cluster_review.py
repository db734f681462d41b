"""A city's clusters and alerts, for staff."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.reading import Reading
from atalaia.monitor.dossier import Dossier, Status, Tracked
from atalaia.report import alert_text
from atalaia.settings.home import Folder, Home
from atalaia.store import alerts
from atalaia.store import tracked_clusters as clusters
from atalaia.store.alerts import AlertSummary
from atalaia.store.database import Connection
from atalaia.store.tracked_clusters import LineListEntry
from atalaia.workflows.alerts.watch import attend
from atalaia.workflows.city import City, open_city
from atalaia.workflows.incomplete_days import city_dossier
from atalaia.workflows.patients import find_patients


class Clusters:
    """The clusters that the nightly runs follow in the city in `home`, and their alerts."""

    def __init__(self, home: Folder = None) -> None:
        self._home = Home.find(home)

    def tracked(self, ended: bool = False) -> list[Tracked]:
        """The live clusters, strongest first. With `ended`, those that have ended follow."""
        with self._open() as (_, connection):
            return clusters.listing(connection, ended)

    def dossier(self, cluster: int) -> Dossier:
        with self._open() as (city, connection):
            return city_dossier(city, connection, cluster)

    def review(
        self, cluster: int, *, status: Status | None = None, note: str | None = None
    ) -> None:
        """Set a status, add a note, or both.

        A dismissed cluster leaves the public map and new plans at once, until it grows anew.
        """
        with self._open() as (_, connection):
            clusters.review(connection, cluster, status, note, None)

    def line_list(
        self,
        cluster: int,
        *,
        match: str | os.PathLike[str] | None = None,
        reading: Reading | None = None,
        syndrome: str | None = None,
    ) -> list[LineListEntry]:
        """Everyone who has been in the cluster.

        No id is stored, so `match` takes the file that was imported, with the `reading` and
        `syndrome` that it was imported with, and adds each person's `row` in it.
        """
        with self._open() as (city, connection):
            if match is None:
                return clusters.line_list(connection, cluster, None)
            return find_patients(city, connection, cluster, match, reading, syndrome, None)[0]

    def alerts(self, limit: int = 30) -> list[AlertSummary]:
        """The latest alerts, with how many receivers have each and why others do not."""
        with self._open() as (_, connection):
            return alerts.recent(connection, limit)

    def send_alerts(self, test: bool = False) -> list[str]:
        """Send all that waits, and perhaps a test. Returns why any was not sent."""
        with self._open() as (city, connection):
            if not (targets := city.settings.alerts.targets):
                raise InputError(
                    Message(
                        "alert.no_receivers",
                        "Nobody gets alerts. List emails or webhooks under [alerts].",
                    )
                )
            if test:
                cause = f"test {secrets.token_hex(8)}"
                alerts.add(connection, cause, alert_text.trial(city.settings), targets)
            return attend(city, at_once=True)

    @contextmanager
    def _open(self) -> Iterator[tuple[City, Connection]]:
        with open_city(self._home) as city, city.database.connect() as connection:
            yield city, connection
