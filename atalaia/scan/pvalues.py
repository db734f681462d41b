"""How often chance alone gives a ratio as great as a cluster's."""

import math

import numpy as np
from numpy.typing import NDArray

# Ratios this close are one ratio, reached by two roundings.
TIE = 1e-9
SMALLEST_GUMBEL_P = 1e-300


def monte_carlo_p(llr: float, maxima: NDArray[np.float64]) -> float:
    """The cluster's rank among the replicates' maxima; a tie counts against it.

    >>> monte_carlo_p(5.0, np.array([1.0, 5.0 - 1e-12, 7.0]))
    0.75
    """
    return (1 + int(np.count_nonzero(maxima >= llr - TIE))) / (1 + len(maxima))


def gumbel_p(llr: float, maxima: NDArray[np.float64]) -> float | None:
    """The tail of a Gumbel distribution with the maxima's mean and variance, as in SaTScan.

    None where the maxima do not vary. Never 0.
    """
    if np.ptp(maxima) <= TIE:
        return None
    # A Gumbel distribution has variance (π × scale)² / 6, and mean mode + scale × Euler's constant.
    # Its tail beyond x is 1 - exp(-exp((mode - x) / scale)).
    scale = float(maxima.std(ddof=1)) * math.sqrt(6) / math.pi
    mode = float(maxima.mean()) - np.euler_gamma * scale
    return max(-math.expm1(-math.exp(min((mode - llr) / scale, 700))), SMALLEST_GUMBEL_P)
