"""The contents that the watched folder has held. Each is known only by a keyed hash."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from atalaia.store.database import Connection, execute, scalar
from atalaia.store.texts import messages_column, with_messages


@dataclass(frozen=True)
class WatchedFile:
    """`problem` says why it was refused, and is empty if it was loaded."""

    name: str
    at: datetime
    problem: str = ""


def is_settled(connection: Connection, content: str, reading: str) -> bool:
    """Whether it was ever loaded, or was refused when it was read in this way."""
    return bool(scalar(connection, "watched_file_is_settled", content=content, reading=reading))


def claim(connection: Connection, content: str, name: str, reading: str) -> bool:
    """Note a content as loaded, in the transaction that loads it. False if it is settled."""
    values = {"content": content, "name": name, "reading": reading}
    return execute(connection, "claim_watched_file", **values).rowcount > 0


def refuse(connection: Connection, content: str, problem: str) -> None:
    values = {"problem": problem, "messages": messages_column(problem)}
    execute(connection, "refuse_watched_file", content=content, **values)


def forget_refusals(connection: Connection, but: Sequence[str] = ()) -> None:
    """Those files are then read again, if they are still in the folder."""
    execute(connection, "forget_refused_files", kept=list(but))


def refused(connection: Connection) -> list[WatchedFile]:
    rows = execute(connection, "refused_watched_files")
    return [WatchedFile(**with_messages(row, "problem")) for row in rows]


def latest(connection: Connection) -> WatchedFile | None:
    row = execute(connection, "latest_watched_file").fetchone()
    return WatchedFile(**row) if row else None
