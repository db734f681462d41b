"""The language that is being spoken, and how texts, numbers and dates are put into it.

Every text is written in English. Each other language is one catalogue in the folder `locale`.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date
from functools import cache

from atalaia.core.errors import InputError
from atalaia.core.messages import ENGLISH, English, Message, plain_values

DEFAULT_LANGUAGE = "en"

_speaking: ContextVar[str] = ContextVar("language", default=DEFAULT_LANGUAGE)


@cache
def languages() -> dict[str, str]:
    """Each language's code with the name of its locale, such as "pt" with "pt_BR"."""
    from importlib.resources import files  # which English alone never needs

    names = sorted(file.name for file in (files("atalaia.core") / "locale").iterdir())
    locales = [name.removesuffix(".po") for name in names if name.endswith(".po")]
    return {one.partition("_")[0]: one for one in [*locales, DEFAULT_LANGUAGE]}


def language_name(language: str) -> str:
    """What a language calls itself.

    >>> language_name("pt")
    'Português'
    """
    from babel import Locale

    return str(Locale(language).language_name).capitalize()


def check_language(language: str) -> None:
    if language != DEFAULT_LANGUAGE and language not in languages():
        known = ", ".join(sorted(languages()))
        raise InputError(
            Message(
                "language.unknown",
                "language must be one of {known}, not {given}.",
                known=known,
                given=language,
            )
        )


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Show every text in this language, until the block ends."""
    check_language(language)
    token = _speaking.set(language)
    try:
        yield
    finally:
        _speaking.reset(token)


def spoken() -> str:
    """The code of the language that is being spoken."""
    return _speaking.get()


def locale() -> str:
    return languages()[spoken()]


def _(text: str, /, **values: object) -> str:
    """A text that is shown at once, in the language that is being spoken.

    It has the same fields as a `Message`. A text that is raised, returned or stored before it is
    shown must be a `Message`, since its reader's language is not yet known.

    >>> with speaking("pt"):
    ...     _("Zone {n}", n=1200)
    'Zona 1.200'
    """
    grammar = _grammar()
    template = grammar.template(text)
    return grammar.fill(template, plain_values(values)) if values else template


def shown(text: str) -> str:
    """A message in the language that is being spoken. Any other text stays as it is."""
    return _grammar().text(text)


def spanned(value: str, low: object, high: object) -> str:
    """A value with its interval."""
    return _("{value} ({low} to {high})", value=value, low=low, high=high)


def number(value: float, digits: int = 0) -> str:
    return "∞" if math.isinf(value) else _grammar().number(value, f"z,.{digits}f")


def percent(share: float, digits: int = 0) -> str:
    return f"{number(100 * share, digits)}%"


def rounded(value: float) -> str:
    """To three significant digits, for what is only an estimate."""
    if math.isinf(value) or not value:
        return number(value)
    digits = 2 - math.floor(math.log10(abs(value)))
    return marks(f"{round(value, digits):,.10f}".rstrip("0").rstrip("."))


def marks(english: str) -> str:
    """A number that is already written in English, with this language's decimal and group marks."""
    return _grammar().marks(english)


def day(when: date) -> str:
    """With the time, if it has one."""
    return _grammar().day(when)


def _grammar() -> English:
    if spoken() == DEFAULT_LANGUAGE:
        return ENGLISH
    from atalaia.core.catalogue import catalogue  # Babel is loaded only for another language

    return catalogue(locale())
