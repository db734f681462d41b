"""The multinomial model (Jung and others 2010) and the ordinal one (Jung and others 2007)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from atalaia.scan.models.base import Cells, ScanModel, ValueSummary, times_log
from atalaia.scan.models.people import PeopleSample, weighted_mean

if TYPE_CHECKING:
    from atalaia.core.types import Floats
    from atalaia.scan.rows import Rows
    from atalaia.scan.settings import Model
    from atalaia.scan.timeline import Timeline


class Multinomial(ScanModel):
    """Any mix of categories unlike that outside. The sums are each category's people."""

    name: Model = "multinomial"
    has_values = True
    has_direction = False
    is_signed = False
    fewest_low = 2

    def sample(self, timeline: Timeline, cells: Cells) -> PeopleSample:
        values = timeline.rows.values
        assert values is not None
        present = np.unique(values[timeline.rows.population > 0])
        return PeopleSample.of(timeline, cells, (values == present[:, None]).astype(float))

    def cases(self, inside: Floats) -> Floats:
        return np.asarray(inside.sum(axis=0))

    def ratio(self, inside: Floats, totals: Floats, sign: int) -> Floats:
        """Each category has its own chance of being inside the window, against one for all."""
        overall = inside.sum(axis=0) / totals.sum(axis=0)
        shares = self._shares(inside, totals, sign)
        terms = times_log(inside, overall, shares - overall)
        terms += times_log(totals - inside, 1 - overall, overall - shares)
        return np.asarray(np.maximum(terms.sum(axis=0), 0))

    def _shares(self, inside: Floats, totals: Floats, sign: int) -> Floats:
        return inside / totals

    def summarise(self, rows: Rows, inside: Floats) -> tuple[ValueSummary, ...]:
        assert rows.values is not None
        return tuple(
            ValueSummary(
                kind="share",
                category=name,
                inside=weighted_mean(1.0 * (rows.values == number), inside),
                outside=weighted_mean(1.0 * (rows.values == number), rows.population - inside),
            )
            for number, name in enumerate(rows.categories)
        )


class Ordinal(Multinomial):
    """A mix that leans to the higher categories, or to the lower."""

    name = "ordinal"
    has_direction = True

    def _shares(self, inside: Floats, totals: Floats, sign: int) -> Floats:
        """The most likely shares that never fall from one category to the next, or never rise.

        That is an isotonic regression. Its value for a category is the greatest, over the starts up
        to that category, of the least pooled share over the ends from that category on.
        """
        held, among = inside[::sign], totals[::sign]
        fitted = np.zeros(held.shape)
        for start in range(len(held)):
            pooled = held[start:].cumsum(axis=0) / among[start:].cumsum(axis=0)
            least = np.minimum.accumulate(pooled[::-1], axis=0)[::-1]
            fitted[start:] = np.maximum(fitted[start:], least)
        return fitted[::sign]
