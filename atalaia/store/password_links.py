"""One-time links by which staff choose a password. Only the hash of a link's token is stored."""

from dataclasses import dataclass
from datetime import datetime

from atalaia.core.errors import InputError, NotFoundError
from atalaia.core.messages import Message
from atalaia.store import access
from atalaia.store.access import Role
from atalaia.store.database import Connection, execute, scalar

HOURS = 48


@dataclass(frozen=True)
class AccountStanding:
    """`link_expires_at` is None unless the account has a link that still works."""

    name: str
    role: Role
    has_password: bool
    link_expires_at: datetime | None


def standings(connection: Connection) -> list[AccountStanding]:
    return [AccountStanding(**row) for row in execute(connection, "staff_standing")]


def invite(connection: Connection, name: str, role: Role, who: str | None = None) -> str:
    """Add an account with no password, and give the token of its link."""
    with connection.transaction():
        access.add_staff(connection, name, role, None, who)
        return make(connection, name, who)


def make(connection: Connection, name: str, who: str | None = None) -> str:
    """A token that replaces any earlier one. The old password works until the link is used."""
    token = access.new_token()
    values = {"token_hash": access.digest(token), "made_by": access.actor(who), "hours": HOURS}
    with connection.transaction():
        if not execute(
            connection, "password_link", name=access.check_name(name), **values
        ).rowcount:
            raise InputError(access.no_account(name))
        access.audit(connection, "password_link", name, who)
    return token


def owner(connection: Connection, token: str) -> str:
    name: str | None = scalar(connection, "owner_of_password_link", token_hash=access.digest(token))
    if name is None:
        raise NotFoundError(
            Message(
                "access.spent_link",
                "This link has been used or has expired. Ask an administrator for a new one.",
            )
        )
    return name


def use(connection: Connection, token: str, password: str) -> None:
    """Set the password, which spends the link and ends the account's sessions."""
    with connection.transaction():
        execute(connection, "lock_staff")  # or two requests could both use the link
        name = owner(connection, token)
        access.set_password(connection, name, password, name)
