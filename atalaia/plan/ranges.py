"""The positives to expect of some tests, with the range that holds 95% of outcomes."""

import math

import numpy as np
from scipy import special

from atalaia.plan.options import Rule

_MOST_EXACT_TESTS = 2000


def positives(
    tests: int, alpha: float, beta: float, rule: Rule = "surface"
) -> tuple[float, int, int]:
    """The mean and the range of a beta-binomial count, whose positivity is beta(alpha, beta).

    Counts are whole, so two tails of at most 2.5% each would often leave 98% or 99% between them.
    The range is instead the shortest run of counts that holds 95%.
    Only the study's rule has equal tails.

    >>> positives(100, 10_000, 90_000)
    (10.0, 5, 16)
    """
    mean = tests * alpha / (alpha + beta)
    if tests > _MOST_EXACT_TESTS:
        # Adding up the chance of every count is slow. A beta distribution with about the same mean
        # and variance stands in for the beta-binomial.
        shrink = tests / (tests + alpha + beta + 1)
        low, high = tests * special.betaincinv(alpha * shrink, beta * shrink, [0.025, 0.975])
        return mean, math.floor(low), min(math.ceil(high), tests)
    counts = np.arange(tests + 1)
    log_chances = special.betaln(counts + alpha, tests - counts + beta)
    chances = special.softmax(log_chances - special.betaln(counts + 1, tests - counts + 1))
    if rule == "study":
        low, high = chances.cumsum().searchsorted([0.025, 0.975])
        return mean, int(low), min(int(high), tests)
    likeliest = np.argsort(-chances, kind="stable")
    held = likeliest[: chances[likeliest].cumsum().searchsorted(0.95) + 1]
    return mean, min(int(held.min()), math.floor(mean)), max(int(held.max()), math.ceil(mean))
