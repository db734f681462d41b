"""Who meets whom. A row is the people at risk; the bands come first, and then the workers."""

import numpy as np
from scipy.special import ndtr

from atalaia.core.types import Floats

_GENERATED_CONTACTS = np.array([14, 14, 14, 14, 14, 14, 10, 7, 5])
_GENERATED_OWN_BAND = 0.3
_LOG_MEAN, _LOG_SD = 1.621, 0.418  # of incubation: Lauer et al., doi:10.7326/M20-0504


def generated_matrix(ages: Floats) -> Floats:
    """Some of a band's contacts are its own, and the rest go as everyone's contacts do."""
    offered = _GENERATED_CONTACTS * ages / (_GENERATED_CONTACTS @ ages)
    shares = _GENERATED_OWN_BAND * np.eye(len(ages)) + (1 - _GENERATED_OWN_BAND) * offered
    return np.asarray(_GENERATED_CONTACTS[:, None] * shares)


def from_five_year_bands(matrix: Floats, ages: Floats) -> Floats:
    """From 0-4 to 75+. A decade's halves weigh the same, and 75+ is shared out by population."""
    oldest = ages[-1] / (ages[-1] + ages[-2] / 2)
    rows = np.vstack([np.kron(np.eye(8), [0.5, 0.5]), np.eye(16)[-1]])
    columns = np.vstack([np.kron(np.eye(8), [1, 1]), np.eye(16)[-1] * oldest])
    columns[-2, -1] = 1 - oldest
    return np.asarray(rows @ matrix @ columns.T)


def escaping(days: int) -> float:
    """The share of infected travellers whose incubation outlasts a quarantine."""
    return float(ndtr((_LOG_MEAN - np.log(days)) / _LOG_SD)) if days else 1.0


def with_workers(public: Floats, ages: Floats, workers: float) -> Floats:
    """Rules A7 and A9: the public meet workers as they meet the band of the nearest size."""
    matrix = np.pad(public, (0, 1))
    matrix[:-1, -1] = public[:, np.abs(ages - workers).argmin()]
    matrix[-1, -1] = public.mean(axis=1).sum()
    if not workers:
        matrix[:, -1] = 0
    return matrix


def with_travellers(public: Floats, days: int, escape: float) -> Floats:
    """Rules A8 to A10: each group's contacts with travellers, who by A6 catch nothing."""
    usual = public.mean(axis=1)
    return np.append(escape * usual, max(5 * days / 7, 1) * usual.max())
