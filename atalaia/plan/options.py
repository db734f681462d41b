"""What a plan can be asked for."""

from dataclasses import dataclass
from typing import Literal, get_args

from atalaia.core.checks import check_rules, is_whole, is_within
from atalaia.core.messages import Message

Rule = Literal["surface", "study"]

MOST_TESTS = 10**7
_LONGEST_UNIT = 40
_RULE = Message("plan_rule.rule", "surface or study")
_UNIT = Message("plan_rule.unit", "a name of up to {most} characters", most=_LONGEST_UNIT)

_COUNT = Message("plan_rule.count", "a whole number from 1 to {most}", most=MOST_TESTS)
_SHARE = Message("plan_rule.share", "from 0 to 1")
_UNITS = Message("plan_rule.mobile_units", "from 0 to 1,000")
_METRES = Message("plan_rule.metres", "a number of metres above 0")
_UPTAKE = Message("plan_rule.uptake", "above 0 and at most 1")
_POSITIVITY = Message("plan_rule.positivity", "between 0 and 1 (0.05 is 5%)")
_SECONDS = Message("plan_rule.seconds", "up to 3,600 s")
_SEED = Message("plan_rule.seed", "a whole number from 0")


@dataclass(frozen=True, kw_only=True)
class Planning:
    """The options of a plan. docs/methods/plan.md describes each.

    >>> Planning(tests=0)
    Traceback (most recent call last):
    atalaia.core.errors.InputError: tests must be a whole number from 1 to 10,000,000, not 0.
    """

    tests: int
    comparison_share: float = 0.2
    mobile: int = 0
    walk_m: float = 1000
    capacity: int | None = None
    max_sites: int | None = None
    uptake: float = 0.2
    positivity: float | None = None
    time_limit_s: float = 20
    seed: int = 2020
    rule: Rule = "surface"
    least_tests: int = 10
    unit: str = ""

    def __post_init__(self) -> None:
        share = self.comparison_share
        # An option that is not given is checked as a value that is valid.
        capacity = 1 if self.capacity is None else self.capacity
        sites = 1 if self.max_sites is None else self.max_sites
        rate = 0.5 if self.positivity is None else self.positivity
        is_unit = (
            isinstance(self.unit, str)
            and self.unit.isprintable()
            and len(self.unit) <= _LONGEST_UNIT
        )
        check_rules(
            ("tests", self.tests, is_whole(self.tests, 1, MOST_TESTS), _COUNT),
            ("comparison-share", share, share == 0 or is_within(share, 1), _SHARE),
            ("mobile", self.mobile, is_whole(self.mobile, 0, 1000), _UNITS),
            ("walk", self.walk_m, is_within(self.walk_m, 10**6), _METRES),
            ("capacity", capacity, is_whole(capacity, 1, MOST_TESTS), _COUNT),
            ("max-sites", sites, is_whole(sites, 1, MOST_TESTS), _COUNT),
            ("uptake", self.uptake, is_within(self.uptake, 1), _UPTAKE),
            ("positivity", rate, is_within(rate, 1) and rate < 1, _POSITIVITY),
            ("time-limit", self.time_limit_s, is_within(self.time_limit_s, 3600), _SECONDS),
            ("seed", self.seed, is_whole(self.seed, 0, 2**63 - 1), _SEED),
            ("rule", self.rule, self.rule in get_args(Rule), _RULE),
            ("least-tests", self.least_tests, is_whole(self.least_tests, 1, MOST_TESTS), _COUNT),
            ("unit", repr(self.unit), is_unit, _UNIT),
        )
