"""Relative risks that are known beforehand, and so are no news."""

import numpy as np

from atalaia.core.types import Floats, Ints
from atalaia.scan.measures import DatedRows
from atalaia.scan.rows import KnownRisk


def with_known_risks(dated: DatedRows, kind: Ints, profile: Floats) -> tuple[Ints, Floats]:
    """Multiply the expected cases by the risks. An id with risks gets its own kinds."""
    by_id: dict[str | None, list[KnownRisk]] = {None: []}
    for known in dated.rows.risks:
        by_id.setdefault(known.id, []).append(known)
    shared = by_id.pop(None)
    numbers = {name: number for number, name in enumerate(by_id, 1)}
    factors = np.array([_by_interval(dated, shared + own) for own in [[], *by_id.values()]])
    pattern = np.array([numbers.get(name, 0) for name in dated.rows.ids])
    pairs, kind = np.unique(kind * len(factors) + pattern, return_inverse=True)
    return kind, profile[pairs // len(factors)] * factors[pairs % len(factors)]


def _by_interval(dated: DatedRows, risks: list[KnownRisk]) -> Floats:
    """Each interval's mean factor over its days. Risks that hold on the same day multiply."""
    start = int(dated.edges[0])
    daily = np.ones(dated.edges[-1] - start)
    has_days = dated.rows.days is not None
    for known in risks:
        first = max(known.first - start, 0) if has_days and known.first is not None else 0
        stop = max(known.last + 1 - start, 0) if has_days and known.last is not None else None
        daily[first:stop] *= known.risk
    return np.asarray(np.add.reduceat(daily, dated.edges[:-1] - start) / np.diff(dated.edges))
