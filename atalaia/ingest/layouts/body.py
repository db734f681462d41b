"""The rows of a table of counts, without its totals and its notes."""

import re
from collections.abc import Sequence
from itertools import pairwise

from atalaia.core.errors import RowError
from atalaia.core.messages import Message
from atalaia.ingest.files.sheet import is_footnote
from atalaia.ingest.layouts.crosstab import Crosstab, is_value
from atalaia.ingest.layouts.grid import GridLine
from atalaia.ingest.layouts.labels import depth, is_total
from atalaia.ingest.phrases import at_row
from atalaia.ingest.values.text import quoted

ZEROS = ("-", "\u2013", "\u2014")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:\.\d{3})+")
_SECOND_TABLE = Message(
    "layouts.second_table", "another table begins under the first. Keep one table in a file."
)


def count_in(text: str) -> int | None:
    """A whole number as TabNet writes it: "-" is none, and 1.010 is over a thousand."""
    if text in ZEROS:
        return 0
    if _THOUSANDS.fullmatch(text):
        return int(text.replace(".", ""))
    return int(text) if text.isascii() and text.isdigit() and len(text) < 19 else None


def own_rows(table: Crosstab, labels: Sequence[int]) -> tuple[list[GridLine], list[GridLine]]:
    """The rows that have counts of their own, and those that are called Total."""
    lines = _above_the_notes(table)
    # A column that says Total in every row only tells that the counts are not split by it.
    varied = [at for at in labels if not all(is_total(one.text(at)) for one in lines)]
    sums = [any(is_total(one.text(at)) for at in varied) for one in lines]
    totals = [one for one, is_sum in zip(lines, sums, strict=True) if is_sum]
    rows = [one for one, is_sum in zip(lines, sums, strict=True) if not is_sum]
    regions = {a.number for a, b in pairwise(rows) if depth(b.texts[0]) > depth(a.texts[0])}
    return [one for one in rows if one.number not in regions], totals


def check_totals(
    table: Crosstab, rows: list[GridLine], totals: list[GridLine], values: Sequence[int]
) -> list[Message]:
    """A total that is not the sum of its counts shows that some were lost or changed."""
    header = table.header
    last = [at for at in values if is_total(header.text(at))]
    sums = [(one, at, [row.text(at) for row in rows]) for one in totals[:1] for at in values]
    sums = sums if len(totals) == 1 else []
    if len(last) == 1 and (table.across or table.towns):
        sums += [(one, last[0], [one.text(at) for at in values if at != last[0]]) for one in rows]
    for line, at, texts in sums:
        counts = [count_in(one or "0") for one in texts]
        stated, added = count_in(line.text(at)), sum(filter(None, counts))
        if stated not in (None, added) and None not in counts:
            return [
                Message(
                    "layouts.wrong_total",
                    "The total in row {row:d}, column {header}, is {stated}, but its counts add up "
                    "to {added}. Check that no row or column was lost.",
                    row=line.number,
                    header=quoted(header.text(at)),
                    stated=stated,
                    added=added,
                )
            ]
    return []


def _above_the_notes(table: Crosstab) -> list[GridLine]:
    lines: list[GridLine] = []
    header, ended = table.header, False
    for line in table.body:
        first = line.texts[0]
        is_alone = len(line.texts) == 1
        after_total = len(lines) > 1 and is_total(lines[-1].texts[0])
        is_note = is_footnote([first]) or first.startswith(("*", "&"))
        has_counts = not is_footnote([first]) and any(map(is_value, filter(None, line.texts[1:])))
        if (ended and has_counts) or line.texts[:2] == header.texts[:2]:
            raise RowError(at_row(table.grid.source, line.number), _SECOND_TABLE, line.number, None)
        ended |= not has_counts and (is_note or (is_alone and (after_total or bool(table.system))))
        if not ended:
            lines.append(line)
    return lines
