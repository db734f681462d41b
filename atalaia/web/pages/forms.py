"""A form's fields, described once for both showing and reading them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from atalaia.core.errors import InputError
from atalaia.core.messages import Message


@dataclass(frozen=True)
class Field:
    """A choice if it has `choices`, a number if it has `high`, and else text."""

    name: str
    label: str
    default: str | float | None = None
    low: float = 0
    high: float | None = None
    whole: bool = True
    required: bool = False
    hint: str = ""
    choices: Mapping[str, str] | None = None
    longest: int = 500

    def read(self, form: Mapping[str, object]) -> Any:
        """The text or number that was entered, or the default if the field was left empty."""
        text = str(form.get(self.name, "")).strip()
        if not text and not self.required:
            return self.default
        if self.high is None:
            known = self.choices is None or text in self.choices
            if not (text and known and text.isprintable() and len(text) <= self.longest):
                raise InputError(
                    Message(
                        "form.unusable", "“{label}” is empty or cannot be used.", label=self.label
                    )
                )
            return text
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        if not self.low <= value <= self.high or (self.whole and value % 1):
            raise InputError(self._out_of_range(self.high))
        return value if value % 1 else int(value)

    def _out_of_range(self, high: float) -> Message:
        if self.whole:
            return Message(
                "form.not_a_whole_number",
                "“{label}” must be a whole number from {low} to {high}.",
                label=self.label,
                low=self.low,
                high=high,
            )
        return Message(
            "form.not_a_number",
            "“{label}” must be a number from {low:g} to {high:g}.",
            label=self.label,
            low=self.low,
            high=high,
        )


def read_form(fields: Iterable[Field], form: Mapping[str, object]) -> dict[str, Any]:
    return {one.name: one.read(form) for one in fields}
