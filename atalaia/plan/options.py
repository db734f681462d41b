"""What a plan can be asked for."""

from dataclasses import dataclass

from atalaia.core.checks import check_rules, is_whole, is_within

MOST_TESTS = 10**7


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

    def __post_init__(self) -> None:
        share, whole = self.comparison_share, f"a whole number from 1 to {MOST_TESTS:,}"
        capacity, sites, rate = (
            usual if given is None else given
            for given, usual in ((self.capacity, 1), (self.max_sites, 1), (self.positivity, 0.5))
        )
        check_rules(
            ("tests", self.tests, is_whole(self.tests, 1, MOST_TESTS), whole),
            ("comparison-share", share, share == 0 or is_within(share, 1), "from 0 to 1"),
            ("mobile", self.mobile, is_whole(self.mobile, 0, 1000), "from 0 to 1,000"),
            ("walk", self.walk_m, is_within(self.walk_m, 10**6), "a number of metres above 0"),
            ("capacity", capacity, is_whole(capacity, 1, MOST_TESTS), whole),
            ("max-sites", sites, is_whole(sites, 1, MOST_TESTS), whole),
            ("uptake", self.uptake, is_within(self.uptake, 1), "above 0 and at most 1"),
            ("positivity", rate, is_within(rate, 1) and rate < 1, "between 0 and 1 (0.05 is 5%)"),
            ("time-limit", self.time_limit_s, is_within(self.time_limit_s, 3600), "up to 3,600 s"),
            ("seed", self.seed, is_whole(self.seed, 0, 2**63 - 1), "a whole number from 0"),
        )
