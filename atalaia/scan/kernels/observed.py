"""One centre's most likely window in the observed data."""

from atalaia.core.compiler import helper
from atalaia.scan.kernels.arrays import LocationTree, Neighbours, Totals
from atalaia.scan.kernels.likelihood import MARGIN, could_beat, llr
from atalaia.scan.kernels.sorting import settle

_GUESS_EVERY = 4


@helper
def best_window(
    near: Neighbours, region: LocationTree, segments: int, totals: Totals
) -> tuple[float, int]:
    """The greatest ratio, and the number of locations in the smallest window that has it."""
    # Of a sample of windows, the one with the best z-score rules out most of the others.
    rate = totals.cases / totals.people
    guess, square, variance = 0, 0.0, 1.0
    for segment in range(0, segments, _GUESS_EVERY):
        end = near.cuts[segment + 1]
        people = float(near.people[end])
        extra, spread = near.cases[end] - people * rate, people * (totals.people - people)
        if extra * abs(extra) * variance > square * spread:
            guess, square, variance = end, extra * extra, spread
    best = llr(float(near.cases[guess]), float(near.people[guess]), totals) * (1 - MARGIN)

    size = 0
    for segment in range(segments):
        end = near.cuts[segment + 1]
        if could_beat(float(near.cases[end]), float(near.fewest[segment]), best, totals):
            settle(near, region, segment)
            for position in range(near.cuts[segment] + 1, end + 1):
                cases, people = float(near.cases[position]), float(near.people[position])
                if could_beat(cases, people, best, totals):
                    ratio = llr(cases, people, totals)
                    if ratio > best:
                        best, size = ratio, position
    return best, size
