"""The watched folder: its setting, and what the Data page says of it."""

from dataclasses import dataclass

from fastapi import Response

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import _
from atalaia.settings.model import Settings
from atalaia.settings.watched_folder import WatchedFolder
from atalaia.store import access, watched_files
from atalaia.store.database import Connection
from atalaia.store.watched_files import WatchedFile
from atalaia.web.api.context import context
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.pages.reading_form import reading_fields, reading_of
from atalaia.web.pages.routing import Administrator, Analyst, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.change_settings import change_settings
from atalaia.workflows.city import City
from atalaia.workflows.watched_folder import watched_files_of

router = page_router()


@dataclass(frozen=True)
class FolderNews:
    """`problem` says why the folder cannot be looked at, and is empty if it can."""

    path: str
    problem: str
    latest: WatchedFile | None
    refused: list[WatchedFile]


def folder_news(city: City, connection: Connection) -> FolderNews | None:
    """None if no folder is watched."""
    if not (path := city.settings.watched_folder.path):
        return None
    problem = ""
    try:
        watched_files_of(city, path)
    except InputError as error:
        problem = message_of(error)
    latest, refused = watched_files.latest(connection), watched_files.refused(connection)
    return FolderNews(path, problem, latest, refused)


@router.get("/settings/folder")
def show(visit: Administrator, saved: bool = False) -> Response:
    own = visit.city.settings.watched_folder
    values = own.model_dump()
    values["columns"] = [f"{ours}={theirs}" for ours, theirs in own.columns.items()]
    values["running_totals"] = "True" if own.running_totals else ""
    for name, value in values.items():
        if isinstance(value, list | tuple):
            values[name] = "; ".join(value)
    return _page(visit, values, saved=saved)


@router.post("/settings/folder")
def save(visit: Administrator) -> Response:
    try:
        path = _path().read(visit.form)
        options = read_form(_options(visit.city.settings), visit.form)
        chosen = {name: options.pop(name) for name in ("source", "syndrome")}
        chosen |= vars(reading_of(options)) | {"path": path}
        if chosen["source"]:
            access.check_name(chosen["source"])
        if path:
            watched_files_of(visit.city, path)
        changes = {
            f"watched_folder.{name}": value or None
            for name, value in chosen.items()
            if name in WatchedFolder.model_fields
        }
        change_settings(visit.city, changes, visit.who)
    except InputError as error:
        return _page(visit, dict(visit.form), problem=message_of(error))
    context(visit.request).reload()
    return see("/settings/folder?saved=true")


@router.post("/data/folder/again")
def try_again(visit: Analyst) -> Response:
    with visit.database() as connection, connection.transaction():
        watched_files.forget_refusals(connection)
        access.audit(connection, "retry", "watched folder", visit.who)
    return see("/data#folder")


def _path() -> Field:
    hint = _("Its path on the server, such as /srv/exports. Leave it empty to watch no folder.")
    return Field("path", _("Folder"), hint=hint)


def _options(settings: Settings) -> list[Field]:
    known = WatchedFolder.model_fields
    return [one for one in reading_fields(settings, "cases") if one.name in known]


def _page(
    visit: Visit, values: dict[str, object], saved: bool = False, problem: str | None = None
) -> Response:
    return visit.page(
        "settings/folder",
        422 if problem else 200,
        path=_path(),
        fields=_options(visit.city.settings),
        values=values,
        watched=visit.city.settings.watched_folder,
        saved=saved,
        problem=problem,
    )
