"""The files that staff have uploaded, and the rows of them that were refused."""

from collections.abc import Sequence
from typing import Any

from psycopg.types.json import Jsonb

from atalaia.core.account import Refusal
from atalaia.core.errors import NotFoundError
from atalaia.store.database import Connection, execute, scalar


def add_upload(
    connection: Connection, who: str, name: str, kind: str, balance: str, refused: Sequence[Refusal]
) -> None:
    values = {"who": who, "name": name, "kind": kind, "balance": balance}
    execute(connection, "add_upload", **values, refused=Jsonb(refused))


def recent_uploads(connection: Connection) -> list[dict[str, Any]]:
    return execute(connection, "list_uploads").fetchall()


def refused_rows(connection: Connection, upload: int) -> list[Refusal]:
    if (rows := scalar(connection, "upload_refused", upload=upload)) is None:
        raise NotFoundError("There is no such upload.")
    return [Refusal(*row) for row in rows]
