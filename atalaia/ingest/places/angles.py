"""Degrees with minutes and seconds, or with the letter of a hemisphere."""

import math
import re
from typing import Literal, NamedTuple

from atalaia.ingest.values.text import as_text

Axis = Literal["lon", "lat"]

_LONGEST = 60
# Keyboards and word processors put ordinals, accents and curly quotes in place of the true marks.
_MARKS = str.maketrans(
    "\u00ba\u02da\u2032\u2019\u2018\u00b4`\u2033\u201d\u201c\u2212\u2013\u00a0,",
    "°°'''''\"\"\"-- .",
)
# In Portuguese, L is east (leste) and O is west (oeste).
_SIDES: dict[str, tuple[Axis, int]] = {
    **dict.fromkeys(("n", "north", "norte"), ("lat", 1)),
    **dict.fromkeys(("s", "south", "sul"), ("lat", -1)),
    **dict.fromkeys(("e", "l", "east", "leste", "este"), ("lon", 1)),
    **dict.fromkeys(("w", "o", "west", "oeste"), ("lon", -1)),
}
_SIDE = "|".join(_SIDES)
_NUMBER = r"\d+(?:\.\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>{_SIDE})? ?(?P<sign>[-+])? ?(?P<degrees>{_NUMBER})"
    rf"(?:(?: ?[°:] ?| )(?P<minutes>{_NUMBER})"
    rf"""(?:(?: ?[':] ?| )(?P<seconds>{_NUMBER})(?: ?["'])?|(?: ?')?)|(?: ?°)?)"""
    rf" ?(?P<after>{_SIDE})?",
    re.ASCII,
)
# 8d17m45s: here a small s is the seconds' mark, and not south.
_IN_LETTERS = re.compile(rf"(\d) ?[dg] ?({_NUMBER}) ?m(?: ?({_NUMBER})s?)?", re.ASCII)


class Angle(NamedTuple):
    """`axis` is known from a hemisphere's letter. `has_side` is False with no letter or sign."""

    degrees: float
    axis: Axis | None
    has_side: bool


def read_angle(cell: object) -> Angle | None:
    """None for a plain number, and for what is no angle. An impossible angle is NaN.

    >>> read_angle("8º 30' 36,0'' S")
    Angle(degrees=-8.51, axis='lat', has_side=True)
    >>> read_angle("-35°45.0'").degrees, read_angle("8°75'S").degrees, read_angle("-8.5")
    (-35.75, nan, None)
    """
    if len(text := as_text(cell)) > _LONGEST:
        return None
    text = " ".join(text.translate(_MARKS).replace("''", '"').split())
    text = _IN_LETTERS.sub(lambda found: f"{found[1]}°{found[2]}'{found[3] or ''}", text)
    if not (found := _ANGLE.fullmatch(text.lower())):
        return None
    letter = found["before"] or found["after"]
    if not (letter or "°" in text or found["seconds"]):
        return None
    given = list(filter(None, found.group("degrees", "minutes", "seconds")))
    degrees, minutes, seconds = map(float, [*given, 0, 0][:3])
    axis, sign = _SIDES[letter] if letter else (None, -1 if found["sign"] == "-" else 1)
    is_sound = (
        minutes < 60
        and seconds <= 60  # rounding gives 60
        and "." not in "".join(given[:-1])
        and not (found["before"] and found["after"])
        and found["sign"] in (None, "+" if sign > 0 else "-")
    )
    # Rounding makes this the very number that the same angle in decimals would be.
    value = round(sign * (degrees + minutes / 60 + seconds / 3600), 10)
    return Angle(value if is_sound else math.nan, axis, bool(letter or found["sign"]))
