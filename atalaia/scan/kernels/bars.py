"""Whole-number bars that a replicate's count must pass before its ratio is worth computing."""

import numpy as np

from atalaia.core.compiler import helper, inline, kernel
from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import Ladder, Race, Totals
from atalaia.scan.kernels.lanes import lowest_bit
from atalaia.scan.kernels.likelihood import MARGIN, fewest_holding, llr

# A replicate's best ratio is rounded down to a grade, so that one small table serves them all.
GRADE_STEP = 0.25
GRADES = 96


@inline
def _is_safe(cases: int, level: int, best: float, totals: Totals) -> bool:
    if cases > totals.cases:
        return False
    people = fewest_holding(float(cases), float(level), totals)
    return llr(float(cases), people, totals) <= best * (1 - MARGIN)


@kernel
def fill_safe_counts(safe: Ints, levels: Ints, totals: Totals) -> None:
    """For each level and grade, the most cases that cannot beat the grade."""
    for level in range(safe.shape[1]):
        cases = 0
        for grade in range(GRADES):
            best, step = grade * GRADE_STEP, 1
            while _is_safe(cases + step, levels[level], best, totals):
                cases += step
                step *= 2
            while step > 1:
                step //= 2
                if _is_safe(cases + step, levels[level], best, totals):
                    cases += step
            safe[grade, level] = cases


@helper
def raise_bars(race: Race, ladder: Ladder, lane: int) -> None:
    """Move one replicate's bars up to its best ratio. Grade -1 means that they are still zero."""
    old, new = race.grades[lane], min(int(race.best[lane] / GRADE_STEP), GRADES - 1)
    if new == old:
        return
    race.grades[lane] = new
    word, bit = lane >> 6, np.uint64(1) << np.uint64(lane & 63)
    for level in range(ladder.safe.shape[1]):
        changed = ladder.safe[new, level] ^ (ladder.safe[old, level] if old >= 0 else 0)
        while changed:
            race.bars[level * ladder.digits + lowest_bit(changed), word] ^= bit
            changed &= changed - 1
