"""What a scan can be asked for."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from atalaia.core.checks import check_rules, is_whole, is_within
from atalaia.core.messages import Message

Model = Literal["bernoulli", "poisson", "permutation"]
Overlap = Literal["none", "centres-apart"]

MAX_REPLICATES = 999_999

_SHARE = Message("scan.rule.share", "above 0 and at most 1 (0.5 is half)")
_METRES = Message("scan.rule.metres", "a number of metres above 0")
_OVERLAP = Message("scan.rule.overlap", "none or centres-apart")
_COUNT = Message("scan.rule.replicates", "a whole number from 1 to {most}", most=MAX_REPLICATES)
_SEED = Message("scan.rule.seed", "a whole number from 0 to 2^63-1")
_ALPHA = Message("scan.rule.alpha", "between 0 and 1")


@dataclass(frozen=True, kw_only=True)
class ScanSettings:
    """The options of a scan. docs/methods/scan.md describes each.

    >>> ScanSettings(max_share=50)
    Traceback (most recent call last):
    atalaia.core.errors.InputError: max-share must be above 0 and at most 1 (0.5 is half), not 50.
    """

    max_share: float = 0.5
    max_radius_m: float | None = None
    overlap: Overlap = "centres-apart"
    replicates: int = 999
    seed: int = 2020
    alpha: float = 0.1
    min_cases: int = 2
    min_risk: float | None = None

    def __post_init__(self) -> None:
        radius = 1 if self.max_radius_m is None else self.max_radius_m
        risk = 1 if self.min_risk is None else self.min_risk
        check_rules(
            ("max-share", self.max_share, is_within(self.max_share, 1), _SHARE),
            ("max-radius", radius, is_within(radius, math.inf), _METRES),
            ("overlap", self.overlap, self.overlap in get_args(Overlap), _OVERLAP),
            ("replicates", self.replicates, is_whole(self.replicates, 1, MAX_REPLICATES), _COUNT),
            ("seed", self.seed, is_whole(self.seed, 0, 2**63 - 1), _SEED),
            ("alpha", self.alpha, is_within(self.alpha, 1) and self.alpha < 1, _ALPHA),
            ("min-cases", self.min_cases, is_whole(self.min_cases, 2, 10**9), _at_least(2)),
            ("min-risk", risk, is_within(risk, math.inf) and risk >= 1, _at_least(1)),
        )


def _at_least(least: int) -> Message:
    return Message("scan.rule.at_least", "{least} or more", least=least)
