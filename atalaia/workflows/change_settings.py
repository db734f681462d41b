"""Changing a city's settings: checked first, saved whole or not at all, and audited."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.messages import Message
from atalaia.settings.documents import checked
from atalaia.settings.editing import Changes, as_toml, edited, value_at, with_changes
from atalaia.settings.home import parse_settings, write_private
from atalaia.settings.model import Settings
from atalaia.store import access
from atalaia.workflows.city import City


def change_settings(
    city: City,
    changes: Changes,
    who: str | None = None,
    *,
    based_on: Settings | None = None,
    mail_password: str | None = None,
) -> list[str]:
    """Save changes such as {"nightly.window_days": 7}. Returns a line on each that differs.

    None takes a setting back to its default. With `based_on`, nothing is saved unless the file
    still holds those settings. An empty `mail_password` forgets the saved one.
    `city` keeps its old settings until it is reloaded.
    """
    home = city.home
    with ExitStack() as files, city.database.connect() as connection, connection.transaction():
        access.lock_settings(connection)
        text = home.settings_text()
        if based_on is not None and parse_settings(text, str(home.settings_file)) != based_on:
            raise InputError(
                Message(
                    "settings.changed_meanwhile",
                    "Someone else saved the settings at the same moment. Save yours again.",
                )
            )
        before = tomllib.loads(text)
        after = with_changes(before, changes)
        settings = checked(Settings, after, "")
        for name in _changed_analyses(before, after, settings):
            from atalaia.workflows.night.fitness import check_analysis  # which loads SciPy

            check_analysis(city, settings, name)
        if lines := list(_differences(before, after)):
            files.enter_context(_replaced(home.settings_file.resolve(), edited(text, changes)))
        for line in lines:
            access.audit(connection, "settings", line, who)
        if mail_password is not None:
            access.audit(connection, "mail_password", "", who)
            files.enter_context(_replaced(home.mail_password_file, mail_password or None))
    return lines


def webhook_name(address: str) -> str:
    """A webhook's address is a secret, since whoever has it can post there. Its host is not.

    >>> webhook_name("https://hooks.slack.com/services/T0/B0/secret")
    'hooks.slack.com/…'
    """
    return f"{re.split('[/?#]', address.split('://', 1)[-1])[0]}/…"


@contextmanager
def _replaced(path: Path, text: str | None) -> Iterator[None]:
    """Write or remove a file, and put the old one back if the rest of the change fails."""
    old = path.read_bytes().decode() if path.exists() else None
    _write(path, text)
    try:
        yield
    except BaseException:
        _write(path, old)
        raise


def _write(path: Path, text: str | None) -> None:
    try:
        if text is None:
            path.unlink(missing_ok=True)
        else:
            write_private(path, text)
    except OSError as error:
        raise AtalaiaError(
            Message(
                "settings.cannot_write",
                "The settings cannot be written. The server's disk may be full or read-only.",
            )
        ) from error


def _changed_analyses(
    before: Mapping[str, object], after: Mapping[str, object], settings: Settings
) -> list[str]:
    """A fault in another analysis must not stop a change that has nothing to do with it."""
    keys = {name: f"analyses.{name}" for name in settings.analyses}
    return [name for name, key in keys.items() if value_at(before, key) != value_at(after, key)]


def _differences(before: Mapping[str, object], after: Mapping[str, object]) -> Iterator[str]:
    for key in dict.fromkeys([*_keys(before), *_keys(after)]):
        old, new = value_at(before, key), value_at(after, key)
        if old != new:
            yield f"{key}: {_shown(key, old)} → {_shown(key, new)}"


def _keys(values: Mapping[str, object]) -> Iterator[str]:
    for name, value in values.items():
        if isinstance(value, dict) and name != "webhook_formats":
            yield from (f"{name}.{key}" for key in _keys(value))
        else:
            yield name


def _shown(key: str, value: object) -> str:
    """A value for the audit trail, without any secret that an address holds."""
    if key == "alerts.webhook_formats" and isinstance(value, dict):
        value = [f"{webhook_name(address)} {kind}" for address, kind in value.items()]
    elif key == "alerts.webhooks" and isinstance(value, list):
        value = [webhook_name(one) for one in value]
    elif isinstance(value, str) and "://" in value:
        value = value.partition("?")[0]  # a tile server's key stands after the question mark
    return "—" if value is None else as_toml(value)
