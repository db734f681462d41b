"""Each syndrome's weekly pictures, what became of each night's, and the levels last told of."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal

from psycopg.types.json import Json

from atalaia.core.weeks import week_of
from atalaia.monitor.weekly.changes import PlaceId, ToldLevel
from atalaia.monitor.weekly.model import MEDIAN, WeeklyPicture
from atalaia.store.database import Connection, execute, scalar
from atalaia.store.texts import messages_column, with_messages

PictureStatus = Literal["published", "too_little_data", "failed"]


@dataclass(frozen=True, kw_only=True)
class PictureOutcome:
    """Whether the run for a day made a syndrome's picture. If it did not, `message` says why."""

    run_id: int
    day: date
    syndrome: str
    status: PictureStatus
    message: str


def add(connection: Connection, run: int, day: date, syndrome: str, picture: WeeklyPicture) -> bool:
    """Keep a night's picture, unless a later night of its week has one. Call it in a transaction.

    Returns whether it is now the syndrome's latest.
    """
    execute(connection, "lock_pictures")
    execute(
        connection,
        "add_picture",
        syndrome=syndrome,
        week=week_of(day, picture.system).first,
        day=day,
        run=run,
        document=Json(picture.to_document()),
    )
    if scalar(connection, "run_of_latest_picture", syndrome=syndrome) != run:
        return False
    _replace_area_weeks(connection, syndrome, picture)
    return True


def latest(connection: Connection, syndrome: str, day: date | None = None) -> WeeklyPicture | None:
    """The picture of the last night that has one, up to `day` if that is given."""
    document = scalar(connection, "latest_picture", syndrome=syndrome, day=day)
    return WeeklyPicture.from_document(document) if document else None


def add_outcome(
    connection: Connection, run: int, syndrome: str, status: PictureStatus, message: str = ""
) -> None:
    values = {"status": status, "message": message, "messages": messages_column(message)}
    execute(connection, "add_picture_outcome", run=run, syndrome=syndrome, **values)


def latest_outcome(
    connection: Connection, syndrome: str, day: date | None = None
) -> PictureOutcome | None:
    """What became of the last attempt. Unless it was published, `latest` gives an older picture."""
    row = execute(connection, "latest_picture_outcome", syndrome=syndrome, day=day).fetchone()
    return PictureOutcome(**with_messages(row, "message")) if row else None


def failures(connection: Connection, runs: list[int]) -> list[PictureOutcome]:
    rows = execute(connection, "failed_pictures", runs=runs)
    return [PictureOutcome(**with_messages(row, "message")) for row in rows]


def told_levels(connection: Connection, syndrome: str) -> dict[PlaceId, ToldLevel]:
    rows = execute(connection, "told_levels", syndrome=syndrome)
    return {(row["kind"], row["key"]): ToldLevel(row["level"], row["week"]) for row in rows}


def set_told_levels(
    connection: Connection, syndrome: str, levels: Mapping[PlaceId, ToldLevel]
) -> None:
    execute(
        connection,
        "set_told_levels",
        syndrome=syndrome,
        kinds=[kind for kind, _ in levels],
        keys=[key for _, key in levels],
        levels=[one.level for one in levels.values()],
        weeks=[one.week for one in levels.values()],
    )


def _replace_area_weeks(connection: Connection, syndrome: str, picture: WeeklyPicture) -> None:
    """What the view published_levels shows."""
    execute(connection, "clear_area_weeks", syndrome=syndrome)
    judged = picture.level_week or picture.latest
    if judged not in picture.weeks:  # the records are too new for any week to be judged
        return
    week, areas = week_of(judged, picture.system), picture.areas
    from_end = picture.weeks.index(judged) - len(picture.weeks)
    execute(
        connection,
        "add_area_weeks",
        syndrome=syndrome,
        first=week.first,
        year=week.year,
        week=week.number,
        levels=[area.level for area in areas],
        directions=[area.direction for area in areas],
        cases=[area.cases[from_end] for area in areas],
        nowcasts=[
            area.nowcast[from_end][MEDIAN] if len(area.nowcast) >= -from_end else None
            for area in areas
        ],
    )
