"""Data sets drawn under the null hypothesis, and their packing for the kernels."""

from dataclasses import dataclass

import numpy as np

from atalaia.core.types import Ints
from atalaia.scan.kernels.arrays import Bits, LocationTree, Replicates, Totals
from atalaia.scan.kernels.lanes import WORDS
from atalaia.scan.kernels.packing import pack

PER_WORD = 64


@dataclass(frozen=True)
class Word:
    """Up to 64 replicates: location i's binary digits are words[starts[i] : starts[i + 1]]."""

    starts: Ints
    words: Bits


def draw(people: Ints, totals: Totals, random: np.random.Generator, count: int) -> Ints:
    """Cases by location in some replicates, a row each."""
    cases = int(totals.cases)
    if not totals.bernoulli:
        # The last location takes whatever rounding leaves over, so it must not be an empty one.
        peopled = int(np.flatnonzero(people)[-1]) + 1
        counts = random.multinomial(cases, people[:peopled] / totals.people, size=count)
        return np.pad(counts, ((0, 0), (0, len(people) - peopled)))
    if totals.people <= 16 * len(people):  # shuffling so few people is the quicker way
        return random.multivariate_hypergeometric(people, cases, size=count, method="count")
    return random.multivariate_hypergeometric(people, cases, size=count, method="marginals")


def draw_word(
    region: LocationTree, totals: Totals, random: np.random.Generator, count: int
) -> Word:
    """Draw and pack one word. Locations are taken in coordinate order, whatever the tree's."""
    people = np.empty_like(region.people)
    people[region.tie] = region.people
    counts = draw(people, totals, random, count)
    digits = np.maximum(np.frexp(counts.max(axis=0))[1], 1)
    starts = np.concatenate([[0], np.cumsum(digits, dtype=np.int64)])
    words = np.zeros(starts[-1], np.uint64)
    for lane, replicate in enumerate(counts):
        pack(replicate, lane, starts, words)
    return Word(starts, words)


def assemble(region: LocationTree, *words: Word) -> Replicates:
    """Lay up to 16 words side by side, in the tree's order."""
    depths = [np.diff(word.starts)[region.tie] for word in words]
    digits = np.max(depths, axis=0)
    upper = len(digits) + np.cumsum(digits - 1) - (digits - 1)
    rows = aligned_rows(int(digits.sum()) + 1)
    for column, (word, depth) in enumerate(zip(words, depths, strict=True)):
        starts = word.starts[region.tie]
        rows[: len(digits), column] = word.words[starts]
        for digit in range(1, depth.max()):
            deep = np.flatnonzero(depth > digit)
            rows[upper[deep] + digit - 1, column] = word.words[starts[deep] + digit]
    return Replicates(rows, digits.astype(np.uint8), upper.astype(np.uint32), int(digits.max()))


def aligned_rows(count: int) -> Bits:
    """Rows of zeros that start on a cache line, so that no load straddles two."""
    flat = np.zeros((count + 1) * WORDS, np.uint64)
    skip = -flat.ctypes.data % 128 // 8
    return flat[skip : skip + count * WORDS].reshape(count, WORDS)
