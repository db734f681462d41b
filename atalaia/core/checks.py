"""Checks of the numbers that a user gives as options."""

import math
from numbers import Integral, Real

from atalaia.core.errors import InputError
from atalaia.core.messages import Message


def check_rules(*rules: tuple[str, object, bool, Message]) -> None:
    """Raise an error for the first rule that is broken.

    A rule holds an option's name, its value, whether the value is valid, and a phrase for the valid
    values. The phrase completes the sentence "The option must be …".
    """
    for name, value, valid, rule in rules:
        if not valid:
            raise InputError(
                Message(
                    "option.invalid",
                    "{name} must be {rule}, not {value}.",
                    name=name,
                    rule=rule,
                    value=str(value),
                )
            )


def is_within(value: object, most: float) -> bool:
    return isinstance(value, Real) and math.isfinite(value) and 0 < float(value) <= most


def is_whole(value: object, least: int, most: int) -> bool:
    return isinstance(value, Integral) and least <= int(value) <= most
