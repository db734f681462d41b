"""Staff accounts, their sessions, feeds' tokens, and the audit trail."""

import hashlib
import os
import re
import secrets
import threading
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from typing import Literal, TypedDict, cast, get_args

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.store.database import Connection, execute, scalar

Role = Literal["viewer", "analyst"]

NAME = r"^[a-z0-9][a-z0-9._@-]{0,63}$"
SESSION_S = 12 * 3600
SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 256

_HASHER = PasswordHasher()
_HASHING = threading.Semaphore(1)  # each hash takes 64 MB and a core


@dataclass(frozen=True)
class Staff:
    name: str
    role: Role


class AuditEntry(TypedDict):
    id: int
    at: datetime
    who: str
    action: str
    detail: str


def new_token() -> str:
    return secrets.token_hex(32)


def check_name(name: str) -> str:
    """Names of accounts and sources are plain, as they go into logs and the audit trail."""
    if not re.fullmatch(NAME, name):
        raise InputError(
            Message(
                "access.bad_name",
                "A name is up to 64 lower-case letters, digits and . _ @ - with no spaces.",
            )
        )
    return name


def add_staff(connection: Connection, name: str, role: Role, password: str) -> None:
    if role not in get_args(Role):
        raise InputError(Message("access.bad_role", "The role must be viewer or analyst."))
    values = {"name": check_name(name), "role": role, "password_hash": _hash(password)}
    taken = Message("access.account_exists", "{name} already has an account.", name=name)
    _change(connection, "add_staff", taken, **values)


def set_password(connection: Connection, name: str, password: str) -> None:
    """This also signs the account out everywhere."""
    values = {"name": check_name(name), "password_hash": _hash(password)}
    _change(connection, "set_password", _no_account(name), **values)


def remove_staff(connection: Connection, name: str) -> None:
    _change(connection, "remove_staff", _no_account(name), name=check_name(name))


def list_staff(connection: Connection) -> list[Staff]:
    return [Staff(**row) for row in execute(connection, "list_staff")]


def password_hash(connection: Connection, name: str) -> str | None:
    stored: str | None = scalar(connection, "password_hash", name=name)
    return stored


def password_matches(stored: str | None, password: str) -> bool:
    """A name with no account takes as long to check, so the time does not reveal who has one."""
    with _HASHING:
        try:
            return _HASHER.verify(stored or _nobodys_hash(), password)
        except VerificationError:
            return False


def open_session(connection: Connection, name: str, checked_hash: str) -> str:
    token = new_token()
    values = {"name": name, "password_hash": checked_hash, "seconds": SESSION_S}
    execute(connection, "open_session", token_hash=_digest(token), **values)
    return token


def session_staff(connection: Connection, token: str) -> Staff | None:
    row = execute(connection, "session_staff", token_hash=_digest(token)).fetchone()
    return Staff(**row) if row else None


def close_session(connection: Connection, token: str) -> None:
    execute(connection, "close_session", token_hash=_digest(token))


def add_feed(connection: Connection, name: str) -> str:
    """A token for a new feed, or for one whose token was revoked."""
    token = new_token()
    values = {"name": check_name(name), "token_hash": _digest(token)}
    taken = Message(
        "access.token_exists", "{name} has a token. Revoke it to get another.", name=name
    )
    _change(connection, "add_feed", taken, **values)
    execute(connection, "hear_source", source=name)  # its silence is counted from now
    return token


def revoke_feed(connection: Connection, name: str) -> None:
    unknown = Message("access.no_feed", "There is no feed {name}.", name=name)
    _change(connection, "revoke_feed", unknown, name=check_name(name))


def list_feeds(connection: Connection) -> dict[str, bool]:
    return {row["name"]: row["active"] for row in execute(connection, "list_feeds")}


def feed_of(connection: Connection, token: str) -> str | None:
    name: str | None = scalar(connection, "feed_of_token", token_hash=_digest(token))
    return name


def actor(who: str | None) -> str:
    """`who` is a staff name; without one, it is the system account that ran the command."""
    return who or f"terminal:{os.environ.get('SUDO_USER') or os.environ.get('USER') or 'unknown'}"


def audit(connection: Connection, action: str, detail: str, who: str | None = None) -> None:
    detail = detail.encode("utf-8", "replace").decode()
    execute(connection, "audit", who=actor(who), action=action, detail=detail)


def audit_trail(connection: Connection, limit: int, newest: int | None = None) -> list[AuditEntry]:
    rows = execute(connection, "audit_trail", limit=limit, newest=newest).fetchall()
    return cast(list[AuditEntry], rows)


def _no_account(name: str) -> Message:
    return Message("access.no_account", "{name} has no account.", name=name)


def _change(connection: Connection, query: str, if_none: Message, **values: object) -> None:
    """Run a statement and audit it. `if_none` is the error if it changes no row."""
    with connection.transaction():
        if not execute(connection, query, **values).rowcount:
            raise InputError(if_none)
        audit(connection, query, str(values["name"]))


def _hash(password: str) -> str:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            Message(
                "access.password_length",
                "A password has {shortest} to {longest} characters.",
                shortest=SHORTEST_PASSWORD,
                longest=LONGEST_PASSWORD,
            )
        )
    return _HASHER.hash(password)


@cache
def _nobodys_hash() -> str:
    return _HASHER.hash(new_token())


def _digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()
