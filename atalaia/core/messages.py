"""Messages: a code and some values, which are put into words only when they are shown.

A message is also its own English text. So a program that reads a warning or a note as a `str`
keeps working, and English needs no catalogue.

The text of a message has fields:

- `{name}` is a value. A number gets thousands marks and no decimals. Text is left as it is.
- `{name:.1f}` is a number in one of Python's formats. `{row:d}` has no thousands marks.
- `{name|row|rows}` is the word that agrees with the number called `name`.
"""

import re
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from numbers import Integral, Real
from typing import Self, TypeAlias

FIELD = re.compile(r"\{(?P<name>\w+)(?::(?P<format>[^{}|]+)|\|(?P<forms>[^{}]*))?\}")
JOINED = "joined"

Value: TypeAlias = "str | int | float | date | tuple[Value, ...]"


class English:
    """How texts, numbers, dates and plurals are written. A language's catalogue extends it."""

    def template(self, english: str) -> str:
        return english

    def marks(self, english: str) -> str:
        return english

    def number(self, value: float, style: str | None) -> str:
        return self.marks(format(value, style or ("," if isinstance(value, int) else "z,.0f")))

    def day(self, value: date) -> str:
        return f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else value.isoformat()

    def plural_form(self, count: float) -> int:
        return 0 if count == 1 else 1

    def text(self, value: str) -> str:
        return str(value)

    def fill(self, template: str, values: Mapping[str, Value]) -> str:
        """Fill the fields in one pass, so that braces in a user's text mean nothing."""

        def field(found: re.Match[str]) -> str:
            value = values[found["name"]]
            if isinstance(value, int | float):
                if found["forms"] is not None:
                    # A text that is not translated yet has only the two forms of English.
                    forms = found["forms"].split("|")
                    return forms[min(self.plural_form(value), len(forms) - 1)]
                return self.number(value, found["format"])
            return self.day(value) if isinstance(value, date) else self.text(_as_str(value))

        return FIELD.sub(field, template)


ENGLISH = English()


class Message(str):
    """A warning, a note, an error or a reason. Its code stays the same when it is reworded.

    Write the code and the text as literals, so that the catalogues can be checked against them.
    Joining messages with `+` or an f-string gives plain English: use `joined` or nest them.

    >>> late = Message("example.late", "{n} {n|case is|cases are} late.", n=1200)
    >>> late, late.code, late.values
    ('1,200 cases are late.', 'example.late', {'n': 1200})
    """

    code: str
    values: Mapping[str, Value]
    _template: str | None

    def __new__(cls, code: str, template: str, /, **values: object) -> Self:
        kept = plain_values(values)
        return cls.restored(code, ENGLISH.fill(template, kept), kept, template)

    @classmethod
    def restored(
        cls, code: str, english: str, values: Mapping[str, Value], template: str | None = None
    ) -> Self:
        """A message whose English is already written, as that of a stored one is."""
        message = super().__new__(cls, english)
        message.code, message.values, message._template = code, values, template
        return message

    def with_values(self, **values: object) -> "Message":
        """The same message with some of its values changed.

        >>> Message("example.late", "{n} {n|case is|cases are} late.", n=0).with_values(n=1)
        '1 case is late.'
        """
        if self._template is None:
            raise ValueError(f"The values of the restored message {self.code} cannot be changed.")
        changed = {**self.values, **plain_values(values)}
        return Message.restored(
            self.code, ENGLISH.fill(self._template, changed), changed, self._template
        )

    def __reduce__(self) -> tuple[object, ...]:
        return Message.restored, (self.code, str(self), self.values, self._template)


def joined(parts: Iterable[str], separator: str = " ") -> Message:
    """Several messages or texts as one. Empty ones are left out.

    >>> joined([Message("example.yes", "Yes."), "", "Recife"])
    'Yes. Recife'
    """
    kept = tuple(part for part in parts if part)
    return Message.restored(JOINED, separator.join(kept), {"parts": kept, "separator": separator})


def listed(items: Iterable[object]) -> Message:
    """Items with commas between them, and "and" before the last.

    >>> listed([1, 2, 3])
    '1, 2 and 3'
    """
    texts = [_as_str(item) for item in items]
    if len(texts) < 2:
        return joined(texts)
    return Message("list.and", "{first} and {last}", first=joined(texts[:-1], ", "), last=texts[-1])


def plain_values(values: Mapping[str, object]) -> dict[str, Value]:
    """Values that can be stored. NumPy's numbers become Python's, and a path becomes text."""
    return {name: _plain(value) for name, value in values.items()}


def _plain(value: object) -> Value:
    if isinstance(value, str | date):
        return value
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) else str(value)


def _as_str(value: object) -> str:
    return value if isinstance(value, str) else str(value)
