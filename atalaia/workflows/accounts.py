"""Who has access to a city."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import urljoin

from atalaia.settings.home import Folder, Home
from atalaia.settings.model import Settings
from atalaia.store import access, password_links
from atalaia.store.access import Role
from atalaia.store.database import Connection
from atalaia.workflows.city import open_city


def link_address(settings: Settings, token: str, usual: str = "http://127.0.0.1:8000") -> str:
    """A password link, at the service's address if the settings give one."""
    return urljoin(settings.alerts.link or usual, f"/password/{token}")


class Accounts:
    """The staff accounts and feed tokens of the city in `home`. Every change is audited."""

    def __init__(self, home: Folder = None) -> None:
        self._home = Home.find(home)

    def add_staff(self, name: str, password: str, role: Role = "viewer") -> None:
        with self._connect() as connection:
            access.add_staff(connection, name, role, password)

    def set_password(self, name: str, password: str) -> None:
        """This also ends the account's sessions."""
        with self._connect() as connection:
            access.set_password(connection, name, password)

    def invite(self, name: str, role: Role = "viewer") -> str:
        """Add an account with no password. Returns its link, as `password_link` does."""
        with self._connect() as connection:
            token = password_links.invite(connection, name, role)
        return link_address(self._home.settings(), token)

    def password_link(self, name: str) -> str:
        """A link at which to choose a password. It works once, within 48 hours."""
        with self._connect() as connection:
            token = password_links.make(connection, name)
        return link_address(self._home.settings(), token)

    def set_role(self, name: str, role: Role) -> None:
        """The last administrator keeps that role."""
        with self._connect() as connection:
            access.set_role(connection, name, role)

    def remove_staff(self, name: str) -> None:
        """The last administrator cannot be removed."""
        with self._connect() as connection:
            access.remove_staff(connection, name)

    def staff(self) -> dict[str, Role]:
        with self._connect() as connection:
            return {one.name: one.role for one in access.list_staff(connection)}

    def add_feed(self, name: str) -> str:
        """Returns the token, which cannot be shown again."""
        with self._connect() as connection:
            return access.add_feed(connection, name)

    def revoke_feed(self, name: str) -> None:
        """Its records stay, and a new token for the same name can correct them."""
        with self._connect() as connection:
            access.revoke_feed(connection, name)

    def feeds(self) -> dict[str, bool]:
        """Whether each feed has a token."""
        with self._connect() as connection:
            return access.list_feeds(connection)

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        with open_city(self._home) as city, city.database.connect() as connection:
            yield connection
