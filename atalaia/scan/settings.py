"""What a scan can be asked for."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from atalaia.core.checks import check_rules, is_whole, is_within
from atalaia.core.messages import Message

Model = Literal[
    "bernoulli", "poisson", "permutation", "multinomial", "ordinal", "normal", "exponential"
]
Overlap = Literal[
    "none", "centres-apart", "centre-outside", "no-centre-inside", "no-mutual-centres", "any"
]
Rates = Literal["high", "low", "both"]
WindowKind = Literal["circle", "ellipse", "network", "flexible", "restricted", "temporal"]
Penalty = Literal["none", "medium", "strong"]
Combination = Literal["multivariate", "adjustment"]
Secondary = Literal["hierarchical", "gini", "both", "iterative"]

# SaTScan's ellipses: each ratio of the long axis to the short, and how many angles it takes.
ELLIPSES = ((1.5, 4), (2.0, 6), (3.0, 9), (4.0, 12), (5.0, 15))
GINI_SHARES = (0.01, 0.02, 0.03, 0.04, 0.05, 0.06, 0.08, 0.1, 0.12, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)
MOST_NEAREST = 64
MAX_REPLICATES = 999_999

_SHARE = Message("scan.rule.share", "above 0 and at most 1 (0.5 is half)")
_METRES = Message("scan.rule.metres", "a number of metres above 0")
_ELLIPSES = Message(
    "scan.rule.ellipses", "at most 10 pairs of a ratio from 1 to 100 and 1 to 180 angles"
)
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
    max_risk: float | None = None
    rates: Rates = "high"
    window: WindowKind = "circle"
    ellipses: tuple[tuple[float, int], ...] = ELLIPSES
    penalty: Penalty = "medium"
    nearest: int = 15
    restriction: float = 0.2
    combine: Combination = "multivariate"
    secondary: Secondary = "hierarchical"
    iterations: int = 10
    cutoff: float = 0.05
    gini_shares: tuple[float, ...] = GINI_SHARES
    max_reported_share: float | None = None
    max_reported_radius_m: float | None = None
    min_low_cases: int = 0
    min_high_cases: int | None = None  # in place of min_cases, in a model of values; it may be 1
    as_satscan: bool = False  # copy the habits of SaTScan 10.3 in docs/reference/satscan.md

    def __post_init__(self) -> None:
        radius = 1 if self.max_radius_m is None else self.max_radius_m
        risk = 1 if self.min_risk is None else self.min_risk
        ceiling = 1 if self.max_risk is None else self.max_risk
        reported = 1 if self.max_reported_share is None else self.max_reported_share
        reach = 1 if self.max_reported_radius_m is None else self.max_reported_radius_m
        shares = len(self.gini_shares) > 0 and all(is_within(one, 1) for one in self.gini_shares)
        check_rules(
            ("max-share", self.max_share, is_within(self.max_share, 1), _SHARE),
            ("max-radius", radius, is_within(radius, math.inf), _METRES),
            _choice("overlap", self.overlap, Overlap),
            (
                "replicates",
                self.replicates,
                is_whole(self.replicates, 1, MAX_REPLICATES),
                _to(MAX_REPLICATES),
            ),
            ("seed", self.seed, is_whole(self.seed, 0, 2**63 - 1), _SEED),
            ("alpha", self.alpha, is_within(self.alpha, 1) and self.alpha < 1, _ALPHA),
            ("min-cases", self.min_cases, is_whole(self.min_cases, 2, 10**9), _at_least(2)),
            ("min-risk", risk, is_within(risk, math.inf) and risk >= 1, _at_least(1)),
            ("max-risk", ceiling, is_within(ceiling, 1), _SHARE),
            _choice("rates", self.rates, Rates),
            _choice("window", self.window, WindowKind),
            ("ellipses", self.ellipses, _are_ellipses(self.ellipses), _ELLIPSES),
            _choice("penalty", self.penalty, Penalty),
            ("nearest", self.nearest, is_whole(self.nearest, 1, MOST_NEAREST), _to(MOST_NEAREST)),
            ("restriction", self.restriction, is_within(self.restriction, 1), _SHARE),
            _choice("combine", self.combine, Combination),
            _choice("secondary", self.secondary, Secondary),
            ("iterations", self.iterations, is_whole(self.iterations, 1, 500), _to(500)),
            ("cutoff", self.cutoff, is_within(self.cutoff, 1), _SHARE),
            ("gini-shares", self.gini_shares, shares, _SHARE),
            ("max-reported-share", reported, is_within(reported, 1), _SHARE),
            ("max-reported-radius", reach, is_within(reach, math.inf), _METRES),
            (
                "min-low-cases",
                self.min_low_cases,
                is_whole(self.min_low_cases, 0, 10**9),
                _at_least(0),
            ),
        )


def _choice(option: str, value: str, choices: object) -> tuple[str, str, bool, Message]:
    names = get_args(choices)
    rule = Message(
        "scan.rule.choice", "{names} or {last}", names=", ".join(names[:-1]), last=names[-1]
    )
    return option, value, value in names, rule


def _are_ellipses(ellipses: tuple[tuple[float, int], ...]) -> bool:
    return len(ellipses) <= 10 and all(
        isinstance(one, tuple)
        and len(one) == 2
        and is_within(one[0], 100)
        and one[0] >= 1
        and is_whole(one[1], 1, 180)
        for one in ellipses
    )


def _to(most: int) -> Message:
    return Message("scan.rule.replicates", "a whole number from 1 to {most}", most=most)


def _at_least(least: int) -> Message:
    return Message("scan.rule.at_least", "{least} or more", least=least)
