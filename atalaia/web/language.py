"""English and Portuguese. Text is written in English, and locale/pt_BR.po has the rest.

Results, warnings and errors are stored as English sentences, so a finished sentence can be
translated too: it is matched against the catalogue's entries, whose fields are read by their
names. `n…` is a number, `day…` a date, `list…` a list of names, and `say…` is translated in turn.
Any other is the user's own text, and is left alone.
"""

import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

LANGUAGES = {"pt": "Português", "en": "English"}

_speaking: ContextVar[str] = ContextVar("language", default="en")
_FIELD = re.compile(r"\{(\w+)\}")
_NUMBER = r"[-+]?\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[-+]?\d+)?%?"
_MARKS = str.maketrans(",.", ".,")
_LONGEST_RETOLD = 2000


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
    return _filled(catalogue().get(text, text), values) if values else _retold(text)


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
    return english if _speaking.get() == "en" else english.translate(_MARKS)


def day(when: date) -> str:
    """With the time, if it has one."""
    clock = " %H:%M" * isinstance(when, datetime)
    return f"{when:{'%Y-%m-%d' if _speaking.get() == 'en' else '%d/%m/%Y'}{clock}}"


@cache
def catalogue() -> dict[str, str]:
    from babel.messages.pofile import read_po

    with (files("atalaia.web") / "locale" / "pt_BR.po").open("rb") as file:
        return {str(one.id): str(one.string) for one in read_po(file) if one.id}


def _filled(text: str, values: dict[str, Any]) -> str:
    def shown(field: re.Match[str]) -> str:
        value = values.get(field[1], field[0])
        if isinstance(value, date):
            return day(value)
        return number(value) if isinstance(value, int | float) else str(value)

    return _FIELD.sub(shown, text) if values else text


@lru_cache(4096)
def _retold(text: str) -> str:
    if text in catalogue() or len(text) > _LONGEST_RETOLD:
        return catalogue().get(text, text)
    for pattern, words, translated in _patterns():
        if all(word in text for word in words) and (found := pattern.fullmatch(text)):
            parts = {name: _kind(name)[1](part) for name, part in found.groupdict().items()}
            return _filled(translated, parts)
    # Several sentences: the longest first part that is known, and then the rest.
    ends = [end.start() + 1 for end in re.finditer(r"[.?] ", text)][:8]
    for end in reversed(ends):
        if (first := _retold(text[:end])) != text[:end] or end == ends[0]:
            return f"{first} {_retold(text[end + 1 :])}"
    return text


def _kind(name: str) -> tuple[str, Callable[[str], str]]:
    if re.fullmatch(r"n\d*", name):
        return _NUMBER, marks
    if re.fullmatch(r"day\d*", name):
        return r"\d{4}-\d\d-\d\d", lambda text: "/".join(reversed(text.split("-")))
    if name.startswith("list"):
        return ".+?", _retold_list
    return ".+?", _retold if name.startswith("say") else str


def _retold_list(text: str) -> str:
    first, word, last = text.rpartition(" and ")
    more = _retold(last) if re.fullmatch(r"[\d,]+ more", last) else last
    return f"{first} e {more}" if word else text


@cache
def _patterns() -> list[tuple[re.Pattern[str], list[str], str]]:
    """Entries with the most words of their own come first."""
    found = []
    for text, translated in catalogue().items():
        pieces = _FIELD.split(text)
        if names := pieces[1::2]:
            fields = [f"(?P<{name}>{_kind(name)[0]})" for name in names]
            parts = zip(map(re.escape, pieces[::2]), [*fields, ""], strict=True)
            found.append((re.compile("".join(map("".join, parts))), pieces[::2], translated))
    return sorted(found, key=lambda one: -sum(map(len, one[1])))
