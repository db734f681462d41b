"""Changing some settings in the text of an atalaia.toml, and leaving the rest as it was written."""

import tomllib
from collections.abc import Mapping, MutableMapping

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable, Table

from atalaia.core.errors import InputError
from atalaia.core.messages import Message

# New values, by dotted keys such as "nightly.at". None takes a setting out of the file.
Changes = Mapping[str, object]

_Section = MutableMapping[str, object]


def edited(text: str, changes: Changes) -> str:
    """The text with the changes made. Comments and other settings stay.

    >>> print(edited("[nightly]\\nwindow_days = 14  # two weeks", {"nightly.window_days": 7}))
    [nightly]
    window_days = 7  # two weeks
    """
    wanted = with_changes(tomllib.loads(text), changes)
    try:
        document = tomlkit.parse(text)
        for key, value in changes.items():
            _write(document, key.split("."), _plain(value))
        result = _with_comments_of(text, tomlkit.dumps(document))
        result.encode()  # a command's argument can hold bytes that are not text
        # TOML can say one thing in many ways, so the result is read back before it is trusted.
        if _without_empty(tomllib.loads(result)) == _without_empty(wanted):
            return result
    except (TOMLKitError, ValueError):
        pass
    raise InputError(
        Message(
            "settings.cannot_edit",
            "Nothing was saved: {keys} cannot be written into the settings file as it is laid out.",
            keys=", ".join(changes),
        )
    )


def with_changes(values: Mapping[str, object], changes: Changes) -> dict[str, object]:
    """What a file's values would be after the changes."""
    changed = dict(values)
    for key, value in changes.items():
        name, _, rest = key.partition(".")
        section = changed.get(name)
        if rest and (value is not None or isinstance(section, dict)):
            changed[name] = with_changes(
                section if isinstance(section, dict) else {}, {rest: value}
            )
        elif value is not None:
            changed[name] = _plain(value)
        elif not rest:
            changed.pop(name, None)
    return changed


def value_at(values: object, key: str) -> object:
    """The value of a dotted key, or None."""
    for name in key.split("."):
        values = values.get(name) if isinstance(values, dict) else None
    return values


def as_toml(value: object) -> str:
    """A value on one line, as it would be written in the file."""
    holder = tomlkit.array()
    holder.append(value)
    return holder.as_string()[1:-1]


def _with_comments_of(old: str, new: str) -> str:
    """A line of comment whose section or list has gone is kept at the end."""
    lost = [line for line in old.splitlines() if line.lstrip().startswith("#") and line not in new]
    return "\n".join([new, *lost, ""]) if lost else new


def _write(section: _Section, path: list[str], value: object) -> None:
    name, *rest = path
    inner = section.get(name)
    if rest and isinstance(inner, MutableMapping):
        _write(inner, rest, value)
    elif value is None:
        if not rest:
            section.pop(name, None)
    elif not rest and isinstance(value, dict) and isinstance(inner, MutableMapping):
        for key in [*(key for key in inner if key not in value), *value]:
            _write(inner, [key], value.get(key))
    elif rest or inner != value:
        for key in reversed(rest):
            value = {key: value}
        _put(section, name, value)


def _put(section: _Section, name: str, value: object) -> None:
    if isinstance(value, dict) and not isinstance(section, InlineTable):
        section[name] = tomlkit.table(all(isinstance(one, dict) for one in value.values()))
        _write(section, [name], value)
        if isinstance(added := section[name], Table) and not added.is_super_table():
            added.add(tomlkit.nl())
        return
    # The comments that end a section are often about the next one, so a new key goes above them.
    ending = []
    if isinstance(section, Table) and name not in section:
        while section.value.body and section.value.body[-1][0] is None:
            ending.append(section.value.body.pop())
    section[name] = tomlkit.value(as_toml(value))
    if isinstance(section, Table):
        section.value.body.extend(reversed(ending))


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _plain(one) for key, one in value.items() if one is not None}
    if isinstance(value, list | tuple):
        return [_plain(one) for one in value]
    return str(value) if isinstance(value, str) else value


def _without_empty(values: object) -> object:
    """A section that has lost its last key may or may not keep its heading."""
    if not isinstance(values, dict):
        return values
    inner = {key: _without_empty(one) for key, one in values.items()}
    return {key: one for key, one in inner.items() if one != {}}
