"""The files that staff have uploaded, and the rows of them that were refused."""

from collections.abc import Sequence
from datetime import datetime
from typing import TypedDict, cast

from psycopg.types.json import Jsonb

from atalaia.core.account import Refusal
from atalaia.core.errors import NotFoundError
from atalaia.core.messages import Message
from atalaia.core.stored_messages import recalled
from atalaia.store.database import Connection, execute
from atalaia.store.texts import messages_column, with_messages


class UploadSummary(TypedDict):
    """`balance` says what became of the file's rows, and `refused` counts those refused."""

    id: int
    at: datetime
    who: str
    name: str
    kind: str
    balance: str
    refused: int


def add_upload(
    connection: Connection,
    who: str,
    name: str,
    kind: str,
    balance: str,
    refused: Sequence[Refusal],
    load: int | None = None,
) -> None:
    values = {"who": who, "name": name, "kind": kind, "balance": balance, "load": load}
    messages = messages_column(balance, refused)
    execute(connection, "add_upload", **values, refused=Jsonb(refused), messages=messages)


def recent_uploads(connection: Connection) -> list[UploadSummary]:
    """Those from before loads were recorded. The later ones are listed as loads."""
    rows = execute(connection, "list_uploads")
    return [cast(UploadSummary, with_messages(row, "balance")) for row in rows]


def refused_rows(connection: Connection, upload: int) -> list[Refusal]:
    if (stored := execute(connection, "upload_refused", upload=upload).fetchone()) is None:
        raise NotFoundError(Message("stored_upload.not_found", "There is no such upload."))
    return [
        Refusal(row, column, recalled(reason, stored["messages"]))
        for row, column, reason in stored["refused"]
    ]
