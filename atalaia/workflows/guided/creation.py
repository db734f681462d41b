"""Turning a draft into a city, with its first account, its first loads and its first run."""

import os
from dataclasses import dataclass, field
from pathlib import Path

from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.messages import Message
from atalaia.ingest.records.intake import Intake
from atalaia.settings.home import Home, parse_settings
from atalaia.store import access, nights, uploads
from atalaia.store import city as stored_city
from atalaia.store.binaries import server_programs
from atalaia.store.database import Connection, Database
from atalaia.store.migrate import migrate
from atalaia.workflows.city import City
from atalaia.workflows.guided.draft import Draft
from atalaia.workflows.imports import ImportJob
from atalaia.workflows.night.asking import ask_for_runs
from atalaia.workflows.setup import set_up_city
from atalaia.workflows.warm_up import compile_usual_kernels


@dataclass(frozen=True)
class FirstAccount:
    name: str
    password: str = field(repr=False)

    def __post_init__(self) -> None:
        access.check_name(self.name)
        access.check_password(self.password)


def check_place(home: Home) -> None:
    """Raise now what would otherwise stop the set-up only at its end."""
    nearest = next(filter(Path.exists, (home.folder, *home.folder.absolute().parents)))
    if not (nearest.is_dir() and os.access(nearest, os.W_OK | os.X_OK)):
        raise AtalaiaError(
            Message(
                "guided.cannot_write",
                "A city cannot be set up in {folder}, as it is not a folder that you can write "
                "in. Name another with --home.",
                folder=home.folder,
            )
        )
    if not home.database_url:
        server_programs()
        return
    with (
        Database(home.database_url).connect() as connection,
        connection.transaction(force_rollback=True),
    ):
        migrate(connection)
        if stored_city.load(connection):
            raise AtalaiaError(
                Message(
                    "city.database_taken",
                    "This database already holds a city. Use another database.",
                )
            )


def create_city(home: Home, draft: Draft, account: FirstAccount, language: str) -> str:
    """Store all of it or nothing, and return the token of a session for the account.

    The last day with data is left waiting to be run, which the service does when it starts.
    """
    if draft.export is None:
        raise InputError(Message("guided.no_export", "Send an export of cases first."))
    settings, name = draft.settings(language), account.name
    sessions = []

    def fill(database: Database, connection: Connection) -> None:
        stored = stored_city.load(connection)
        assert stored is not None
        intake = Intake(parse_settings(settings, ""), stored.mask, draft.key, stored.territory)
        city = City(home, intake.settings, database, stored, intake)
        access.audit(connection, "set_up", city.settings.name, name)
        access.add_staff(connection, name, "administrator", account.password, name)
        for kind, sent in (("sites", draft.units), ("cases", draft.export)):
            if sent is not None:
                job = ImportJob(city, connection, sent.file, False, sent.reading, None, name)
                found = job.load(kind, sent.source, sent.syndrome)
                uploads.add_upload(
                    connection,
                    name,
                    sent.file.name,
                    kind,
                    found.balance,
                    found.refusals,
                    found.load,
                )
        today = city.settings.today()
        last = min(nights.last_day_with_data(connection) or today, today)
        ask_for_runs(city, connection, last, last, name)
        hashed = access.password_hash(connection, name) or ""
        sessions.append(access.open_session(connection, name, hashed))
        access.audit(connection, "sign_in", "", name)

    compile_usual_kernels()
    set_up_city(home, draft.ground(), settings, draft.key, fill)
    return sessions[0]
