"""Rows that are in a table twice, and have no id to show it."""

import math

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Ints
from atalaia.ingest.plausibility.survey import Survey, first_rows

_FEWEST_COUNT_ROWS, _FEWEST_PEOPLE = 4, 8
_MOST_CHANCE = 1e-4
_MOST_TRIES = 20
_MIX = np.uint64(0x9E3779B97F4A7C15)  # odd, so multiplying by it loses no bits


def pasted_block(survey: Survey) -> None:
    """A run of different rows comes again in the same order, and is too long to be chance."""
    table = survey.table
    if not survey.counts and (table.has("id") or table.has("participant")):
        return  # a repeated id counts once
    rows = survey.combined(survey.codes(str(name)) for name in table.frame)
    if rows.max() + 1 == len(rows):
        return
    cases = np.nan_to_num(survey.numbers(survey.counts[0])) if survey.counts else np.ones(len(rows))
    are_counts = cases.max() > 1
    fewest = _FEWEST_COUNT_ROWS if are_counts else _FEWEST_PEOPLE
    # Rows that count nobody do no harm, and they are too alike to be evidence.
    kept = np.flatnonzero(cases != 0)
    # If the dates are in an unread column, a place often has the same count as it had before.
    places = survey.series[kept] if survey.counts and not survey.date_column else 0 * kept
    pairs = int((np.bincount(places) ** 2).sum())
    if (found := _repeated_run(rows[kept], fewest, pairs)) is None:
        return
    first, again, last = (int(kept[one]) for one in found)
    if are_counts:
        cause = Message(
            "repeats.block",
            "from here to row {last}, the rows repeat those that start at row {first}, so their "
            "cases would count twice. Remove one of the two blocks.",
            last=survey.row(last),
            first=survey.row(first),
        )
        survey.stop("repeats", cause, again, None)
    survey.warn(
        Message(
            "repeats.people",
            "From row {again} to row {last}, the rows repeat those that start at row {first}. "
            "Each is counted. If they were pasted twice, remove one of the two blocks.",
            again=survey.row(again),
            last=survey.row(last),
            first=survey.row(first),
        )
    )


def _repeated_run(rows: Ints, fewest: int, pairs: int) -> tuple[int, int, int] | None:
    """Where a run starts, and where its repeat starts and ends. `pairs` of rows could be equal.

    >>> _repeated_run(np.r_[0:30, 10:20], 8, 40**2)
    (10, 30, 39)
    """
    starts = np.flatnonzero(np.diff(rows, prepend=-1))
    if len(starts) < 2 * fewest:
        return None
    sizes = np.diff(starts, append=len(rows))
    # Equal neighbours are taken as one, so that a sorted table's piles are no evidence.
    piles = pd.factorize(rows[starts] * (sizes.max() + 1) + sizes)[0]
    length = _telling_length(piles, fewest, pairs)
    if 2 * length > len(piles):
        return None
    hashes = np.zeros(len(piles) - length + 1, np.uint64)
    for step in range(length):
        hashes = (hashes + piles[step : step + len(hashes)].astype(np.uint64)) * _MIX
    windows = pd.factorize(hashes)[0]
    source = first_rows(windows)[windows]
    is_repeat = source + length <= np.arange(len(windows))
    for again in np.flatnonzero(is_repeat & ~np.roll(is_repeat, 1))[:_MOST_TRIES].tolist():
        first = source[again]
        same = piles[again:] == piles[first : first + len(piles) - again]
        end = again + int(np.append(same, False).argmin())
        if len(np.unique(rows[starts[again:end]])) >= fewest:
            return int(starts[first]), int(starts[again]), int(starts[end - 1] + sizes[end - 1] - 1)
    return None


def _telling_length(piles: Ints, fewest: int, pairs: int) -> int:
    """The length of a run that chance would not repeat anywhere in the table.

    `alike` is the chance that two rows are equal. In a sorted table it is greater for near rows.
    """
    counts, n = np.bincount(piles), len(piles)
    others = np.maximum(counts - 2, 0)  # the repeat that is being looked for does not count
    alike = max((others * counts).sum() / min(n**2, pairs), (piles[2:] == piles[:-2]).mean())
    if alike == 0:
        return fewest
    needed = math.log(_MOST_CHANCE / n**2) / math.log(min(alike, 0.7))
    return max(fewest, math.ceil(needed))


def repeated_counts(survey: Survey) -> None:
    """A place and date have two rows, and wherever that happens the two have the same counts.

    Rows for age groups or sexes also share a place and date, but their counts differ.
    """
    if not survey.counts or survey.slot.max() + 1 == len(survey.slot):
        return
    columns = [*survey.counts, *filter(survey.table.has, ["population"])]
    if survey.combined([survey.slot, *map(survey.codes, columns)]).max() > survey.slot.max():
        return
    first = first_rows(survey.slot)[survey.slot]
    again = (first != np.arange(len(first))) & (survey.numbers(survey.counts[0]) > 1)
    if again.any():
        at = int(again.argmax())
        survey.warn(
            Message(
                "repeats.counts",
                "In row {row}, the place, the date and the count in {header} are those of row "
                "{first}. Both are counted. If one is a copy, remove it. Rows like it: {n}.",
                row=survey.row(at),
                header=survey.header(survey.counts[0]),
                first=survey.row(first[at]),
                n=int(again.sum()),
            )
        )
