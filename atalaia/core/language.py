"""English and Portuguese. Pages are written in English, and locale/pages.po has the rest."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from typing import Any

from atalaia.core.retelling import FIELD, MARKS, catalogue, retold

LANGUAGES = {"pt": "Português", "en": "English"}

_speaking: ContextVar[str] = ContextVar("language", default="en")


@contextmanager
def speaking(language: str) -> Iterator[None]:
    token = _speaking.set(language)
    try:
        yield
    finally:
        _speaking.reset(token)


def locale() -> str:
    return {"pt": "pt_BR", "en": "en"}[_speaking.get()]


def _(text: str, /, **values: Any) -> str:
    """A text with its fields filled in; or, with no values, any finished sentences.

    >>> with speaking("pt"):
    ...     _("Zone {n}", n=1200), _("1,200 cases")
    ('Zona 1.200', '1.200 casos')
    """
    if _speaking.get() == "en":
        return _filled(text, values)
    if values or text in catalogue("pages"):
        return _filled(catalogue("pages").get(text, text), values)
    return retold(text)


def counted(count: float, one: str, many: str) -> str:
    return _(one if count == 1 else many, n=count)


def spanned(value: str, low: Any, high: Any) -> str:
    """A value with its interval."""
    return _("{value} ({low} to {high})", value=value, low=low, high=high)


def number(value: float, digits: int = 0) -> str:
    return "∞" if math.isinf(value) else marks(f"{value:z,.{digits}f}")


def percent(share: float, digits: int = 0) -> str:
    return f"{number(100 * share, digits)}%"


def rounded(value: float) -> str:
    """To three significant digits, for what is only an estimate."""
    if math.isinf(value) or not value:
        return number(value)
    digits = 2 - math.floor(math.log10(abs(value)))
    return marks(f"{round(value, digits):,.10f}".rstrip("0").rstrip("."))


def marks(english: str) -> str:
    """A number's decimal and thousands marks."""
    return english if _speaking.get() == "en" else english.translate(MARKS)


def day(when: date) -> str:
    """With the time, if it has one."""
    clock = " %H:%M" * isinstance(when, datetime)
    return f"{when:{'%Y-%m-%d' if _speaking.get() == 'en' else '%d/%m/%Y'}{clock}}"


def _filled(text: str, values: dict[str, Any]) -> str:
    def shown(field: re.Match[str]) -> str:
        value = values.get(field[1], field[0])
        if isinstance(value, date):
            return day(value)
        return number(value) if isinstance(value, int | float) else str(value)

    return FIELD.sub(shown, text) if values else text
