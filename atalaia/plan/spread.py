"""Tests shared out by population."""

import numpy as np

from atalaia.core.types import Floats, Ints


def spread(
    tests: int,
    people: Floats,
    room: Floats,
    places: int,
    random: np.random.Generator,
    in_batches: bool = False,
) -> Ints:
    """Each place's tests, within its room, and in about so many places.

    Where there are more, or if `in_batches`, equal batches go to a systematic sample drawn by
    population, so that everyone has the same chance of a test.

    >>> spread(10, np.array([6.0, 3, 1]), np.array([4.0, 9, 9]), 3, np.random.default_rng(0))
    array([4, 5, 1])
    """
    given = np.zeros(len(people), np.int64)
    room = np.floor(np.minimum(room, tests) + 1e-6)
    weights = people * (room > 0)
    if tests and np.count_nonzero(weights) > (0 if in_batches else places):
        marks = (random.random() + np.arange(places)) / places * weights.sum()
        weights = np.bincount(weights.cumsum().searchsorted(marks), minlength=len(people)).astype(
            np.float64
        )
    while left := tests - int(given.sum()):
        if not (free := weights * (given < room)).any():
            if not (spare := people * (given < room)).any():
                break
            weights[random.choice(len(people), p=spare / spare.sum())] = 1
            continue
        given = np.minimum(given + _apportion(left, free), room).astype(np.int64)
    return given


def _apportion(count: int, weights: Floats) -> Ints:
    """By largest remainders."""
    exact = count * weights / weights.sum()
    whole = np.floor(exact).astype(np.int64)
    order = np.argsort(np.where(weights > 0, whole - exact, 1), kind="stable")
    whole[order[: count - whole.sum()]] += 1
    return np.asarray(whole)
