"""Columns that we do not know, but without which a file would be silently misread."""

import re
from collections.abc import Sequence
from typing import Literal

from atalaia.ingest.columns import Layout
from atalaia.ingest.values.text import as_text, plain, squeezed

Hint = Literal["status", "cases"]

SAMPLE_ROWS = 1000
_NO_CASE = re.compile(r"descartad[oa]|discarded|negativ[oe]|naoreagente|naodetect\w+|notdetected")
_OUTCOME = re.compile(r"confirmad[oa]|confirmed|descartad[oa]|discarded|positiv[oe]|negativ[oe]")
_COUNT = re.compile(
    r"cas[oe]s|quantidade|qtde?|total|count|contagem|frequencia|freq|notificacoes|notifications"
    r"|notificados|confirmados|confirmed"
)


def find_hints(layout: Layout, sample: Sequence[Sequence[object]]) -> dict[Hint, str]:
    """The header of an unknown column that seems to hold outcomes, and of one with counts."""
    known = {at for positions in layout.essential for at in positions} | layout.ignored
    hints: dict[Hint, str] = {}
    for at, (header, *cells) in enumerate(zip(layout.headers, *sample, strict=True)):
        values = {as_text(cell)[:40] for cell in cells} - {""}
        if at in known or not values:
            continue
        words = re.split(r"[\W_]+", plain(header))
        if any(map(_COUNT.fullmatch, words)) and all(re.fullmatch(r"[\d.,-]+", v) for v in values):
            hints.setdefault("cases", header)
        elif _OUTCOME.fullmatch(words[0]) or any(_NO_CASE.fullmatch(squeezed(v)) for v in values):
            hints.setdefault("status", header)
    return hints
