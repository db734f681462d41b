"""Arithmetic on 1,024 counters at once, each binary digit of them in a row of its own."""

import numpy as np

from atalaia.core.compiler import helper, inline
from atalaia.scan.kernels.arrays import Bits, Indices, Replicates, SpatialSearch
from atalaia.scan.kernels.lanes import Lanes, load, prefetch, store, zeros

TALLY_DIGITS = 7
_TALLY_ROWS = 120  # a multiple of 8 that fits in TALLY_DIGITS
_FEW = 3
# Rows are fetched this far ahead, into the next ring too, so lists of rows need as much padding.
LOOK_AHEAD = 32


@inline
def _add(a: Lanes, b: Lanes, c: Lanes) -> tuple[Lanes, Lanes]:
    """A full adder: the sum digit and the carry."""
    odd = a ^ b
    return odd ^ c, a ^ (odd & (a ^ c))


@inline
def _carry_on(counts: Bits, carry: Lanes, start: int, stop: int) -> None:
    for digit in range(start, stop):
        old = load(counts, digit)
        store(counts, digit, old ^ carry)
        carry = old & carry


@inline
def _add_digit(counts: Bits, digit: int, value: Lanes, carry: Lanes) -> Lanes:
    total, carry = _add(load(counts, digit), value, carry)
    store(counts, digit, total)
    return carry


@helper
def _add_rows(counts: Bits, digits: int, shift: int, rows: Bits, picked: Indices) -> None:
    """Add 2 ** shift for each bit that is set in the picked rows.

    This is Harley and Seal's carry-save tree. It adds eight rows at a time to a small tally, whose
    binary digits are d0 to d6, and then adds the tally to the counts.
    """
    for first in range(0, len(picked), _TALLY_ROWS):
        part = picked[first : first + _TALLY_ROWS]
        d0 = d1 = d2 = d3 = d4 = d5 = d6 = zeros()
        size = np.uint64(len(part))
        i = np.uint64(0)
        while i < size:
            for ahead in range(LOOK_AHEAD - 8, LOOK_AHEAD):
                prefetch(rows, part[i + np.uint64(ahead)])
            if i + np.uint64(8) <= size:
                eight = part[i:]
                d0, a = _add(d0, load(rows, eight[0]), load(rows, eight[1]))
                d0, b = _add(d0, load(rows, eight[2]), load(rows, eight[3]))
                d1, c = _add(d1, a, b)
                d0, a = _add(d0, load(rows, eight[4]), load(rows, eight[5]))
                d0, b = _add(d0, load(rows, eight[6]), load(rows, eight[7]))
            else:
                # Fewer than eight rows are left, so the row of zeros fills the other places.
                rest = part[i:]
                blank = len(rows) - 1
                left = len(rest)
                d0, a = _add(d0, load(rows, rest[0]), load(rows, rest[1] if left > 1 else blank))
                a1, a2 = rest[2] if left > 2 else blank, rest[3] if left > 3 else blank
                d0, b = _add(d0, load(rows, a1), load(rows, a2))
                d1, c = _add(d1, a, b)
                a1, a2 = rest[4] if left > 4 else blank, rest[5] if left > 5 else blank
                d0, a = _add(d0, load(rows, a1), load(rows, a2))
                d0, b = _add(d0, load(rows, rest[6] if left > 6 else blank), zeros())
            d1, d = _add(d1, a, b)
            d2, carry = _add(d2, c, d)
            d3, carry = d3 ^ carry, d3 & carry
            d4, carry = d4 ^ carry, d4 & carry
            d5, carry = d5 ^ carry, d5 & carry
            d6 = d6 ^ carry
            i += np.uint64(8)
        carry = _add_digit(counts, shift, d0, zeros())
        carry = _add_digit(counts, shift + 1, d1, carry)
        carry = _add_digit(counts, shift + 2, d2, carry)
        carry = _add_digit(counts, shift + 3, d3, carry)
        carry = _add_digit(counts, shift + 4, d4, carry)
        carry = _add_digit(counts, shift + 5, d5, carry)
        carry = _add_digit(counts, shift + 6, d6, carry)
        _carry_on(counts, carry, shift + TALLY_DIGITS, digits)


@inline
def _row(replicates: Replicates, location: int, digit: int) -> int:
    return int(replicates.upper[location]) + digit - 1 if digit else int(location)


@inline
def add_locations(
    search: SpatialSearch, counts: Bits, digits: int, replicates: Replicates, locations: Indices
) -> None:
    """Add the locations' cases to the window's, in every replicate."""
    digit = 0
    rows = locations
    # While many locations have a digit, sum that digit of all of them together.
    while len(locations) > _FEW:
        _add_rows(counts, digits, digit, replicates.rows, rows)
        digit += 1
        if digit == replicates.most_digits:
            return
        kept = np.uint64(0)
        for location in locations:
            search.deep[kept] = location
            search.picked[kept] = _row(replicates, location, digit)
            kept += np.uint64(replicates.digits[location] > digit)
        locations, rows = search.deep[:kept], search.picked[:kept]
    for location in locations:
        carry = zeros()
        top = int(replicates.digits[location])
        for place in range(digit, top):
            value = load(replicates.rows, _row(replicates, location, place))
            carry = _add_digit(counts, place, value, carry)
        _carry_on(counts, carry, top, digits)


@inline
def above(search: SpatialSearch, counts: Bits, digits: int, level: int, allowance: int) -> Lanes:
    """The lanes whose count is greater than their threshold at a level, plus `allowance`."""
    greater = carry = zeros()
    for digit in range(digits):
        count = load(counts, digit)
        threshold = load(search.thresholds, level * digits + digit)
        threshold, carry = _add(threshold, load(search.masks, (allowance >> digit) & 1), carry)
        greater = greater ^ ((count ^ threshold) & (greater ^ count))
    return greater


@inline
def _bit(rows: Bits, row: int, lane: int) -> int:
    word = rows[np.uint64(row), np.uint64(lane >> 6)]
    return np.int64((word >> np.uint64(lane & 63)) & np.uint64(1))  # type: ignore[return-value]


@inline
def window_count(counts: Bits, digits: int, lane: int) -> int:
    """One replicate's cases in the window."""
    count = 0
    for digit in range(digits):
        count |= _bit(counts, digit, lane) << digit
    return count


@inline
def location_count(replicates: Replicates, location: int, lane: int) -> int:
    """One replicate's cases at a location."""
    count = _bit(replicates.rows, location, lane)
    for digit in range(1, replicates.digits[location]):
        count |= _bit(replicates.rows, _row(replicates, location, digit), lane) << digit
    return count
