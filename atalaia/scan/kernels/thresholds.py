"""Whole-number thresholds that a count must pass before its ratio is worth computing."""

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import SpatialSearch, ThresholdTable, Totals
from atalaia.scan.kernels.lanes import lowest_bit
from atalaia.scan.kernels.likelihood import MARGIN, fewest_holding, llr

# A replicate's best ratio is put in a bin, so that one small table serves all replicates.
LLR_BIN_WIDTH = 0.25
LLR_BINS = 96


@inline
def _is_safe(cases: int, level: int, best: float, totals: Totals) -> bool:
    if cases > totals.cases:
        return False
    people = fewest_holding(float(cases), float(level), totals)
    return llr(float(cases), people, totals) <= best * (1 - MARGIN)


@kernel
def fill_safe_counts(safe: Ints, levels: Ints, totals: Totals) -> None:
    """For each level and bin, find the most cases that cannot beat the bin's lower edge."""
    for level in range(safe.shape[1]):
        cases = 0
        for llr_bin in range(LLR_BINS):
            best = llr_bin * LLR_BIN_WIDTH
            # Double the step until it goes too far, and then halve it: a binary search.
            step = 1
            while _is_safe(cases + step, levels[level], best, totals):
                cases += step
                step *= 2
            while step > 1:
                step //= 2
                if _is_safe(cases + step, levels[level], best, totals):
                    cases += step
            safe[llr_bin, level] = cases


@helper
def raise_thresholds(search: SpatialSearch, table: ThresholdTable, lane: int) -> None:
    """Raise one replicate's thresholds to match its best ratio. In bin -1 they are still zero."""
    old = search.llr_bins[lane]
    new = min(int(search.best[lane] / LLR_BIN_WIDTH), LLR_BINS - 1)
    if new == old:
        return
    search.llr_bins[lane] = new
    word, bit = lane >> 6, np.uint64(1) << np.uint64(lane & 63)
    for level in range(table.safe.shape[1]):
        changed = table.safe[new, level] ^ (table.safe[old, level] if old >= 0 else 0)
        while changed:
            search.thresholds[level * table.digits + lowest_bit(changed), word] ^= bit
            changed &= changed - 1
