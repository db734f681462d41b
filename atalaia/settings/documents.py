"""TOML that a person has written, checked against a model."""

import tomllib
from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from atalaia.core.errors import InputError

Model = TypeVar("Model", bound=BaseModel)

_UNKNOWN = ("extra_forbidden", "unexpected_keyword_argument")


def parse_toml(model: type[Model], text: str, source: str) -> Model:
    try:
        return checked(model, tomllib.loads(text), source)
    except tomllib.TOMLDecodeError as error:
        advice = " Write a path with / in place of \\." * ("\\" in text)
        raise InputError(f"{source}: {error}.{advice}") from None


def checked(model: type[Model], values: Mapping[str, Any], source: str) -> Model:
    """The error names the key. An unknown one comes first, as it may be why another is missing."""
    try:
        return model.model_validate(values)
    except ValidationError as error:
        first = min(error.errors(), key=lambda one: one["type"] not in _UNKNOWN)
        cause = "there is no such setting" if first["type"] in _UNKNOWN else first["msg"]
        if first["type"] in ("too_short", "too_long"):
            bounds = first["ctx"]
            limit = f"at least {bounds['min_length']}" if "min_length" in bounds else ""
            limit = limit or f"at most {bounds['max_length']}"
            cause = f"it takes {limit} values, not {bounds['actual_length']}"
        if first["type"].startswith(("less_than", "greater_than")):
            cause += f", not {first['input']}"
        where = ": ".join(filter(None, [source, ".".join(map(str, first["loc"]))]))
        raise InputError(f"{where}: {cause.removeprefix('Value error, ').rstrip('.')}.") from None
