"""TOML that a person has written, checked against a model."""

import re
import tomllib
from collections.abc import Mapping
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.settings.faults import UNKNOWN_KEY, cause_of

Document = TypeVar("Document", bound=BaseModel)

_SLASHES = Message("setting.backslash", "Write a path with / in place of \\.")
_TWICE = Message(
    "setting.twice",
    "A section or a setting is written twice. Delete the second one, "
    "and make the change in the lines that were already there.",
)


class SettingError(InputError):
    """One setting is at fault. `key` is its dotted name, or that of its section, or empty."""

    def __init__(self, source: str, key: str, cause: str) -> None:
        where = joined([source, key], ": ")
        fault = Message("setting.fault", "{where}: {cause}", where=where, cause=cause)
        super().__init__(fault if where else cause)
        self.source, self.key, self.cause = source, key, cause

    def __reduce__(self) -> tuple[type["SettingError"], tuple[str, str, str]]:
        return SettingError, (self.source, self.key, self.cause)


def parse_toml(model: type[Document], text: str, source: str) -> Document:
    try:
        return checked(model, tomllib.loads(text), source)
    except tomllib.TOMLDecodeError as error:
        fault = Message("setting.not_toml", "{file}: {fault}.", file=source, fault=str(error))
        if re.match("Cannot (declare|overwrite|redefine|mutate)", str(error)):
            fault = joined([fault, _TWICE])
        elif "\\" in text:
            fault = joined([fault, _SLASHES])
        raise InputError(fault) from None


def checked(model: type[Document], values: Mapping[str, object], source: str) -> Document:
    """The error names one key.

    An unknown key is named first, since a misspelt key may be why another is missing.
    """
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = min(error.errors(), key=lambda one: one["type"] not in UNKNOWN_KEY)
        key = ".".join(map(str, first["loc"]))
        raise SettingError(source, key, _with_full_stop(cause_of(first))) from None


def _with_full_stop(cause: str) -> str:
    if cause.endswith(".."):
        return cause.rstrip(".") + "."
    return cause if cause.endswith(".") else joined([cause, "."], "")
