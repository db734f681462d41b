"""What a scan can be asked for."""

import math
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from atalaia.errors import InputError

Model = Literal["bernoulli", "poisson"]
Overlap = Literal["none", "centres-apart"]

MAX_REPLICATES = 999_999


@dataclass(frozen=True, kw_only=True)
class ScanSettings:
    """The options of a scan. docs/scan.md describes each.

    >>> ScanSettings(max_share=50)
    Traceback (most recent call last):
    atalaia.errors.InputError: max-share must be above 0 and at most 1 (0.5 is half), not 50.
    """

    max_share: float = 0.5
    max_radius_m: float | None = None
    overlap: Overlap = "centres-apart"
    replicates: int = 999
    seed: int = 2020
    alpha: float = 0.1

    def __post_init__(self) -> None:
        radius = 1 if self.max_radius_m is None else self.max_radius_m
        for name, value, valid, rule in (
            ("max-share", self.max_share, _within(self.max_share, 1), _SHARE),
            ("max-radius", radius, _within(radius, math.inf), "a number of metres above 0"),
            ("overlap", self.overlap, self.overlap in get_args(Overlap), "none or centres-apart"),
            ("replicates", self.replicates, _whole(self.replicates, 1, MAX_REPLICATES), _COUNT),
            ("seed", self.seed, _whole(self.seed, 0, 2**63 - 1), "a whole number from 0 to 2^63-1"),
            ("alpha", self.alpha, _within(self.alpha, 1) and self.alpha < 1, "between 0 and 1"),
        ):
            if not valid:
                raise InputError(f"{name} must be {rule}, not {value}.")


_SHARE = "above 0 and at most 1 (0.5 is half)"
_COUNT = f"a whole number from 1 to {MAX_REPLICATES:,}"


def _within(value: object, most: float) -> bool:
    return isinstance(value, Real) and math.isfinite(value) and 0 < float(value) <= most


def _whole(value: object, least: int, most: int) -> bool:
    return isinstance(value, Integral) and least <= int(value) <= most
