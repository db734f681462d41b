"""Finished English sentences, put into Portuguese.

Results, warnings and errors are made and stored in English. Each is matched against the entries of
locale/sentences.po, whose fields are read by their names: `n` (or `n2`…) is a number, `day` a date,
`list…` a list of names, and `say…` is retold in turn. Any other is the user's own text.
"""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from importlib.resources import files

FIELD = re.compile(r"\{(\w+)\}")
MARKS = str.maketrans(",.", ".,")
_NUMBER = r"[-+]?\d(?:[\d,]*\d)?(?:\.\d+)?(?:e[-+]?\d+)?%?"
_LONGEST = 2000


@cache
def catalogue(name: str) -> dict[str, str]:
    from babel.messages.pofile import read_po

    with (files("atalaia.web") / "locale" / f"{name}.po").open("rb") as file:
        return {str(one.id): str(one.string) for one in read_po(file) if one.id}


@lru_cache(4096)
def retold(text: str) -> str:
    """What is not known stays in English."""
    if text in catalogue("sentences") or len(text) > _LONGEST:
        return catalogue("sentences").get(text, text)
    for pattern, words, translated in _patterns():
        if all(word in text for word in words) and (found := pattern.fullmatch(text)):
            parts = {name: _kind(name)[1](part) for name, part in found.groupdict().items()}
            return FIELD.sub(lambda field: parts[field[1]], translated)  # noqa: B023
    # Several sentences: the longest first part that is known, and then the rest.
    ends = [end.start() + 1 for end in re.finditer(r"[.?] ", text)][:8]
    for end in reversed(ends):
        if (first := retold(text[:end])) != text[:end] or end == ends[0]:
            return f"{first} {retold(text[end + 1 :])}"
    return text


def _kind(name: str) -> tuple[str, Callable[[str], str]]:
    if re.fullmatch(r"n\d*", name):
        return _NUMBER, lambda text: text.translate(MARKS)
    if re.fullmatch(r"day\d*", name):
        return r"\d{4}-\d\d-\d\d", lambda text: "/".join(reversed(text.split("-")))
    if name.startswith("list"):
        return ".+?", _retold_list
    return ".+?", retold if name.startswith("say") else str


def _retold_list(text: str) -> str:
    first, word, last = text.rpartition(" and ")
    more = retold(last) if re.fullmatch(r"[\d,]+ more", last) else last
    return f"{first} e {more}" if word else text


@cache
def _patterns() -> list[tuple[re.Pattern[str], list[str], str]]:
    """Entries with the most words of their own come first."""
    found = []
    for text, translated in catalogue("sentences").items():
        pieces = FIELD.split(text)
        if names := pieces[1::2]:
            fields = [f"(?P<{name}>{_kind(name)[0]})" for name in names]
            parts = zip(map(re.escape, pieces[::2]), [*fields, ""], strict=True)
            found.append((re.compile("".join(map("".join, parts))), pieces[::2], translated))
    return sorted(found, key=lambda one: -sum(map(len, one[1])))
