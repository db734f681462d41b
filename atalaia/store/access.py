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

Role = Literal["viewer", "analyst", "administrator"]

NAME = r"^[a-z0-9][a-z0-9._@-]{0,63}$"
SESSION_S = 12 * 3600
SHORTEST_PASSWORD, LONGEST_PASSWORD = 12, 256

_HASHER = PasswordHasher()
_HASHING = threading.Semaphore(1)  # each hash takes 64 MB and a core


@dataclass(frozen=True)
class Staff:
    name: str
    role: Role

    @property
    def can_change(self) -> bool:
        """An administrator may do all that an analyst may."""
        return self.role in ("analyst", "administrator")

    @property
    def is_administrator(self) -> bool:
        return self.role == "administrator"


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


def check_role(role: str) -> Role:
    if role not in get_args(Role):
        raise InputError(
            Message("access.bad_role", "The role must be viewer, analyst or administrator.")
        )
    return cast(Role, role)


def add_staff(
    connection: Connection, name: str, role: Role, password: str | None, who: str | None = None
) -> None:
    """An account with no password cannot sign in until it is given one."""
    values = {"role": check_role(role), "name": check_name(name)}
    hashed = None if password is None else _hash(password)
    taken = Message("access.account_exists", "{name} already has an account.", name=name)
    _change(connection, "add_staff", taken, who, password_hash=hashed, **values)


def set_password(
    connection: Connection,
    name: str,
    password: str,
    who: str | None = None,
    kept_session: str | None = None,
) -> None:
    """This also ends the account's password link, and all its sessions but `kept_session`."""
    kept = digest(kept_session) if kept_session else None
    values = {"name": check_name(name), "password_hash": _hash(password)}
    _change(connection, "set_password", no_account(name), who, kept_session=kept, **values)


def set_role(connection: Connection, name: str, role: Role, who: str | None = None) -> None:
    with connection.transaction():
        if check_role(role) != "administrator":
            _step_down(connection, check_name(name))
        _change(connection, "set_role", no_account(name), who, name=check_name(name), role=role)


def remove_staff(connection: Connection, name: str, who: str | None = None) -> None:
    with connection.transaction():
        _step_down(connection, check_name(name))
        _change(connection, "remove_staff", no_account(name), who, name=name)


def administrators(connection: Connection) -> list[str]:
    return [row["name"] for row in execute(connection, "administrators")]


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
    execute(connection, "open_session", token_hash=digest(token), **values)
    return token


def session_staff(connection: Connection, token: str) -> Staff | None:
    row = execute(connection, "session_staff", token_hash=digest(token)).fetchone()
    return Staff(**row) if row else None


def close_session(connection: Connection, token: str) -> None:
    execute(connection, "close_session", token_hash=digest(token))


def add_feed(connection: Connection, name: str, who: str | None = None) -> str:
    """A token for a new feed, or for one whose token was revoked."""
    token = new_token()
    values = {"name": check_name(name), "token_hash": digest(token)}
    taken = Message(
        "access.token_exists", "{name} has a token. Revoke it to get another.", name=name
    )
    _change(connection, "add_feed", taken, who, **values)
    execute(connection, "hear_source", source=name)  # its silence is counted from now
    return token


def revoke_feed(connection: Connection, name: str, who: str | None = None) -> None:
    unknown = Message("access.no_feed", "There is no feed {name}.", name=name)
    _change(connection, "revoke_feed", unknown, who, name=check_name(name))


def list_feeds(connection: Connection) -> dict[str, bool]:
    return {row["name"]: row["active"] for row in execute(connection, "list_feeds")}


def feed_of(connection: Connection, token: str) -> str | None:
    name: str | None = scalar(connection, "feed_of_token", token_hash=digest(token))
    return name


def actor(who: str | None) -> str:
    """`who` is a staff name; without one, it is the system account that ran the command."""
    return who or f"terminal:{os.environ.get('SUDO_USER') or os.environ.get('USER') or 'unknown'}"


def audit(connection: Connection, action: str, detail: str, who: str | None = None) -> None:
    detail = detail.encode("utf-8", "replace").decode()
    execute(connection, "audit", who=actor(who), action=action, detail=detail)


def audit_trail(
    connection: Connection, limit: int, newest: int | None = None, action: str | None = None
) -> list[AuditEntry]:
    rows = execute(connection, "audit_trail", limit=limit, newest=newest, action=action).fetchall()
    return cast(list[AuditEntry], rows)


def audit_actions(connection: Connection) -> list[str]:
    return [row["action"] for row in execute(connection, "audit_actions")]


def lock_settings(connection: Connection) -> None:
    """Until the transaction ends, nobody else changes the city's settings."""
    execute(connection, "lock_settings")


def no_account(name: str) -> Message:
    return Message("access.no_account", "{name} has no account.", name=name)


def _step_down(connection: Connection, name: str) -> None:
    """Prepare for an account to be no administrator, unless it is the last one.

    Whoever made a password link could use it, so the links that this account made stop working.
    """
    execute(connection, "lock_staff")  # or two administrators could each remove the other
    if administrators(connection) == [name]:
        raise InputError(
            Message(
                "access.last_administrator",
                "{name} is the only administrator who can sign in. Make another one first.",
                name=name,
            )
        )
    execute(connection, "cancel_password_links_made_by", name=name)


def _change(
    connection: Connection, query: str, if_none: Message, who: str | None, **values: object
) -> None:
    """Run a statement and audit it. `if_none` is the error if it changes no row."""
    with connection.transaction():
        if not execute(connection, query, **values).rowcount:
            raise InputError(if_none)
        role = f" ({values['role']})" if query == "set_role" else ""
        audit(connection, query, f"{values['name']}{role}", who)


def check_password(password: str) -> None:
    if not SHORTEST_PASSWORD <= len(password) <= LONGEST_PASSWORD:
        raise InputError(
            Message(
                "access.password_length",
                "A password has {shortest} to {longest} characters.",
                shortest=SHORTEST_PASSWORD,
                longest=LONGEST_PASSWORD,
            )
        )


def _hash(password: str) -> str:
    check_password(password)
    return _HASHER.hash(password)


@cache
def _nobodys_hash() -> str:
    return _HASHER.hash(new_token())


def digest(token: str) -> bytes:
    return hashlib.sha256(token.encode()).digest()
