"""How many tests it takes to confirm or dismiss a zone."""

import numpy as np
from scipy.special import bdtr, ndtri

_LEVEL, _POWER = 0.05, 0.8
# A zone that is expected to be less than this many times as positive cannot be told by tests.
_LEAST_RATIO = 1.1
_MOST_EXACT_TESTS = 5000


def tests_to_confirm(positivity: float, usual: float) -> int | None:
    """The fewest tests that show, four times in five, that a zone's positivity is above the usual.

    This is the sample size of a one-sided binomial test at the 5% level. It is None where the zone
    is not expected to be above the usual.

    >>> tests_to_confirm(0.32, 0.04), tests_to_confirm(0.04, 0.04)
    (9, None)
    """
    if positivity < _LEAST_RATIO * usual:
        return None
    spread = ndtri(1 - _LEVEL) * np.sqrt(usual * (1 - usual))
    spread += ndtri(_POWER) * np.sqrt(positivity * (1 - positivity))
    roughly = int(np.ceil((spread / (positivity - usual)) ** 2))
    if roughly > _MOST_EXACT_TESTS:  # where the normal approximation is good
        return roughly
    most_by_chance = 0
    for tests in range(1, 2 * _MOST_EXACT_TESTS):
        while bdtr(most_by_chance, tests, usual) < 1 - _LEVEL:
            most_by_chance += 1
        if 1 - bdtr(most_by_chance, tests, positivity) >= _POWER:
            return tests
    return roughly
