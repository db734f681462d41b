"""Users' text: how it is compared, and how it is shown in a message."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches
from functools import lru_cache

import numpy as np
import pandas as pd

from atalaia.core.messages import Message, joined

# What R, SQL and JavaScript write in a cell that has no value.
MISSING = frozenset({"", "NA", "N/A", "n/a", "NULL", "null", "None", "nan", "NaN", "NaT"})
MISSING |= {"undefined"}

# Stands where a message is expected and there is nothing to say.
NOTHING = joined([])

_GAP = re.compile(r"[\W_]+")
_PARTED_DIGITS = re.compile(r"\d[\W_]+\d")
_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d)_|_(?!\d)")


def plain(text: object) -> str:
    """Text without its case and accents, and with "_" for its spaces."""
    letters = unicodedata.normalize("NFKD", str(text)).casefold()
    if letters.isascii():
        return "_".join(letters.split())
    kept = "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
    return "_".join(kept.split())


@lru_cache(2**14)
def squeezed(text: str) -> str:
    """Plain text without spaces or punctuation, except where they part two numbers.

    >>> squeezed(" Pau-d'Água  II "), squeezed("Zona 1-11")
    ('paudaguaii', 'zona1_11')
    """
    if not _PARTED_DIGITS.search(letters := plain(text)):
        return _GAP.sub("", letters)
    return _NOT_BETWEEN_DIGITS.sub("", _GAP.sub("_", letters))


def as_text(value: object) -> str:
    """A cell as an id or a label: trimmed, with one spelling of each accent, and 7.0 as 7."""
    if not isinstance(value, str):
        if value is None or value is pd.NA or value != value:
            return ""
        whole = isinstance(value, float | np.floating) and float(value).is_integer()
        value = str(int(value) if whole else value)  # type: ignore[call-overload]
    return value.strip() if value.isascii() else unicodedata.normalize("NFC", value).strip()


def as_texts(values: list[str]) -> list[str]:
    """Each cell of a column as `as_text` gives it. A column of plain text is done at once."""
    with suppress(TypeError):  # some cells are not text
        if "".join(values).isascii():
            return list(map(str.strip, values))
    return list(map(as_text, values))


def quoted(value: object) -> str:
    """A user's text fit for a message: short, on one line, and with no control characters."""
    text = re.sub(r"\s+", " ", str(value))
    return repr(text if len(text) <= 40 else text[:39] + "…")


def listing(values: Iterable[object], most: int = 20) -> Message:
    """Quoted values, and how many more there are."""
    shown = list(map(quoted, values))
    first = joined(shown[:most], ", ")
    if len(shown) <= most:
        return first
    return Message("text.and_more", "{first} and {n:d} more", first=first, n=len(shown) - most)


def suggestion(given: str, known: Iterable[str]) -> Message:
    """A question that offers the nearest known name. It is empty if none is near.

    >>> suggestion("SAO JOAO", ["Centro", "São João"])
    "Did you mean 'São João'?"
    """
    names = {plain(name): name for name in known}
    near = get_close_matches(plain(given)[:100], list(names), n=1)
    if not near:
        return NOTHING
    return Message("text.did_you_mean", "Did you mean {name}?", name=quoted(names[near[0]]))
