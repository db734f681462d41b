"""Each syndrome's weekly picture, made once the night's zones are published.

If one fails, the others are still made.
"""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from atalaia.core.errors import AtalaiaError, TooLittleDataError, explain
from atalaia.core.messages import Message, joined
from atalaia.monitor.weekly.model import WeeklyPicture
from atalaia.monitor.weekly.picture import weekly_picture
from atalaia.report.folder import write_together
from atalaia.report.situation.files import SITUATION_FILES, situation_files
from atalaia.store import pictures
from atalaia.store import tracked_clusters as clusters
from atalaia.store.database import Connection
from atalaia.store.pictures import PictureStatus
from atalaia.workflows.alerts.levels import alert_of_levels
from atalaia.workflows.city import City
from atalaia.workflows.weekly.city import city_case_history

_SILENT_DAYS_TO_NOTE = 7

log = logging.getLogger(__name__)


@dataclass(frozen=True, kw_only=True)
class NightPicture:
    """A syndrome's picture on one night. Without a `picture`, `message` says why.

    `alerted` is whether a change of level raised an alert.
    """

    syndrome: str
    title: str
    status: PictureStatus
    message: str = ""
    alerted: bool = False
    picture: WeeklyPicture | None = field(default=None, repr=False)


def make_pictures(
    city: City, run: int, day: date, silent: bool = False
) -> tuple[NightPicture, ...]:
    """With `silent`, no change of level is told, or taken as told."""
    return tuple(_attempt(city, run, day, name, silent) for name in city.settings.nightly.watch)


def write_pictures(city: City, made: Sequence[NightPicture], out: Path) -> None:
    """Write the first syndrome's files into `out`, and each other's into a folder there.

    If a syndrome has no picture, the files that an earlier night wrote for it are deleted.
    """
    areas = city.stored.territory.areas
    for number, one in enumerate(made):
        folder = out / one.syndrome if number else out
        if one.picture is not None:
            write_together(folder, situation_files(one.picture, areas.shapes if areas else None))
        elif folder.is_dir():
            for name in SITUATION_FILES:
                (folder / name).unlink(missing_ok=True)


def _attempt(city: City, run: int, day: date, syndrome: str, silent: bool) -> NightPicture:
    title = city.settings.definitions[syndrome].title
    try:
        with city.database.connect() as connection:
            picture = _picture(city, connection, syndrome, day)
            with connection.transaction():
                pictures.add_outcome(connection, run, syndrome, "published")
                alerted = (
                    pictures.add(connection, run, day, syndrome, picture)
                    and not silent
                    and clusters.is_latest_night(connection, day)
                    and alert_of_levels(city.settings, connection, run, day, syndrome, picture)
                )
    except Exception as error:
        if not isinstance(error, AtalaiaError):
            log.exception("The weekly picture of %s failed.", syndrome)
        status: PictureStatus = (
            "too_little_data" if isinstance(error, TooLittleDataError) else "failed"
        )
        # The database may be what failed.
        with suppress(AtalaiaError), city.database.connect() as connection:
            pictures.add_outcome(connection, run, syndrome, status, explain(error))
        return NightPicture(syndrome=syndrome, title=title, status=status, message=explain(error))
    return NightPicture(
        syndrome=syndrome, title=title, status="published", alerted=alerted, picture=picture
    )


def _picture(city: City, connection: Connection, syndrome: str, day: date) -> WeeklyPicture:
    settings, definition = city.settings, city.settings.definitions[syndrome]
    history = city_case_history(city, connection, syndrome, day)
    picture = weekly_picture(
        history,
        joined([settings.name, definition.title], ": "),
        settings.weekly,
        definition.disease.serial_interval if definition.disease else None,
    )
    if day.toordinal() - history.as_of < _SILENT_DAYS_TO_NOTE:
        return picture
    note = Message(
        "night_picture.records_stop",
        "The records stop on {last}, {n} days before this run, so the picture ends there. Load the "
        "latest cases to bring it up to date.",
        last=date.fromordinal(history.as_of),
        n=day.toordinal() - history.as_of,
    )
    return picture.model_copy(update={"notes": (note, *picture.notes)})
