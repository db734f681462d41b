"""Unknown columns that show only after the first rows what they hold.

An export that is sorted by date has no results in its newest rows. One that is sorted by result
has all its negatives at the end.
"""

from collections.abc import Sequence

import pandas as pd

from atalaia.core.types import Column
from atalaia.ingest.columns import Layout
from atalaia.ingest.hints import SAMPLE_ROWS, Hint, illness_in, names_an_outcome, outcome_hints
from atalaia.ingest.values.text import as_text

# A column with more distinct values than this holds names or free text.
_MOST_VALUES = 30
_DISEASE_COLUMNS = ("disease", "diagnosis", "syndrome")


class LateHints:
    """Follows the unknown columns at `positions` through a table, and adds to its `hints`."""

    def __init__(
        self, layout: Layout, sample: Sequence[Sequence[object]], hints: dict[Hint, str]
    ) -> None:
        self._headers, self._hints = layout.headers, hints
        self._values: dict[int, set[str]] = {}
        self._illnesses: dict[int, set[str | None]] = {}
        for at in _candidates(layout) if len(sample) >= SAMPLE_ROWS // 2 else ():
            values = {as_text(row[at])[:40] for row in sample} - {""}
            if len(values) <= _MOST_VALUES:
                self._values[at] = values
                illnesses = set(map(illness_in, values))
                if len(illnesses) == 1 and layout.found.keys().isdisjoint(_DISEASE_COLUMNS):
                    self._illnesses[at] = illnesses
        self.positions = list(self._values)

    def look(self, columns: Sequence[Column]) -> None:
        """Take more cells of each of the columns at `positions`."""
        for at, cells in zip(self.positions, columns, strict=True):
            if (known := self._values.get(at)) is None:
                continue
            values = known | {as_text(one)[:40] for one in _distinct(cells)} - {""}
            if len(values) > _MOST_VALUES:
                del self._values[at]
            elif values != known:
                self._values[at] = values
                for hint in outcome_hints(self._headers[at], values):
                    self._hints.setdefault(hint, self._headers[at])
                first = self._illnesses.get(at, {None})
                if None not in first and set(map(illness_in, values)) - first - {None}:
                    self._hints.setdefault("diseases", self._headers[at])


def _candidates(layout: Layout) -> list[int]:
    """Each further column takes time to read, so a known layout is looked at less."""
    if layout.profile and "status" in layout.profile.columns and "status" in layout.found:
        return []
    known = layout.ignored.union(*layout.found.values())
    unknown = [at for at in range(len(layout.headers)) if at not in known]
    is_free_form = layout.system is None or layout.system.any_form
    is_free_form &= not {"street", "lon"} <= layout.found.keys()  # as a long file of addresses is
    if is_free_form and layout.found.keys().isdisjoint(("status", "result")):
        return unknown
    return [at for at in unknown if names_an_outcome(layout.headers[at])]


def _distinct(cells: Column) -> list[object]:
    try:
        return list(pd.unique(cells)[: 2 * _MOST_VALUES])
    except TypeError:  # a typed format may hold lists
        return []
