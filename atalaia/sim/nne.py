"""The number needed to exclude, after Prosser, Helfer and Streiner (2021)."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

from atalaia.core.checks import check_rules, is_whole, is_within
from atalaia.core.messages import Message

Interval = Literal["prevalence", "attack-rate", "both"]


class Estimate(NamedTuple):
    """A value with its 95% interval."""

    value: float
    low: float
    high: float


# The paper's Table 1: secondary attack rates of wild-type SARS-CoV-2.
ATTACK_RATES = {
    "households": Estimate(0.1654, 0.1373, 0.1936),
    "social_gatherings": Estimate(0.0593, 0.0587, 0.0600),
    "casual_contacts": Estimate(0.0155, 0.0086, 0.0224),
    "work_study": Estimate(0.0147, 0.0096, 0.0198),
    "healthcare": Estimate(0.0150, 0.0012, 0.0288),
    "travel": Estimate(0.0223, 0.0, 0.0495),
}
# The paper calls an NNE of 250 or more high. It colours its table by the other limits.
BANDS = (0, 250, 1000, 10_000, 100_000, 1_000_000)


@dataclass(frozen=True, kw_only=True)
class Exclusion:
    """The options of an NNE. docs/methods/nne.md describes each.

    >>> Exclusion(vaccinated=70)
    Traceback (most recent call last):
    atalaia.core.errors.InputError: vaccinated must be a share from 0 to 1 (0.5 is half), not 70.
    """

    variant_factor: float = 1.97
    vaccinated: float = 0
    recovered: float = 0
    vaccine_reduction: float = 0.65
    recovery_reduction: float = 0.8
    index_reduction: float = 0.55
    interval: Interval | None = None
    days: int = 30

    def __post_init__(self) -> None:
        shares = ["vaccinated", "recovered", *(name for name in vars(self) if "reduction" in name)]
        share_rule = Message("nne.share_rule", "a share from 0 to 1 (0.5 is half)")
        factor_rule = Message("nne.factor_rule", "above 0 and at most 1,000")
        interval_rule = Message("nne.interval_rule", "prevalence or attack-rate or both")
        days_rule = Message("nne.days_rule", "a whole number from 1 to 3,660")
        check_rules(
            (
                "variant-factor",
                self.variant_factor,
                is_within(self.variant_factor, 1000),
                factor_rule,
            ),
            *(
                (name.replace("_", "-"), share, share == 0 or is_within(share, 1), share_rule)
                for name, share in ((name, getattr(self, name)) for name in shares)
            ),
            (
                "interval",
                self.interval,
                self.interval in (None, *get_args(Interval)),
                interval_rule,
            ),
            ("days", self.days, is_whole(self.days, 1, 3660), days_rule),
        )

    def attack_rate(self, setting: str) -> Estimate:
        """The variant's attack rate, reduced by immunity.

        The three protections are taken to be independent, so what each leaves is multiplied.
        """
        left = (
            (1 - self.vaccinated * self.vaccine_reduction)
            * (1 - self.recovered * self.recovery_reduction)
            * (1 - self.recovered * self.index_reduction)
        )
        return Estimate(
            *(min(self.variant_factor * one, 1) * left for one in ATTACK_RATES[setting])
        )


@dataclass(frozen=True, kw_only=True)
class Needed:
    """One area's NNE in one setting. `low` and `high` are those of the `interval` named."""

    area: str
    setting: str
    nne: float
    low: float
    high: float
    interval: Interval
    intervals: dict[Interval, tuple[float, float]]
    band: int
    over_period: float


# A city asks for the same few attack rates once for each of its areas.
_attack_rate = lru_cache(Exclusion.attack_rate)


def product(one: Estimate, other: Estimate) -> Estimate:
    """The product of two independent estimates.

    On the log scale a product is a sum, so its variances add. The distance to each limit is
    therefore the root of the sum of the two squared distances on that side.
    """
    if not (value := one.value * other.value):
        return Estimate(0, 0, one.high * other.high)

    def reach(limit: float, other_limit: float) -> float:
        if not limit * other_limit:
            return math.inf
        return math.hypot(math.log(limit / one.value), math.log(other_limit / other.value))

    low, high = reach(one.low, other.low), reach(one.high, other.high)
    return Estimate(value, value * math.exp(-low), value * math.exp(high))


def needed(area: str, prevalence: Estimate, setting: str, options: Exclusion) -> Needed:
    """The NNE is 1 / risk, where the risk of one transmission is attack rate times prevalence.

    Over several independent days, the risk is 1 - (1 - risk) ** days.

    >>> round(needed("", Estimate(0.01, 0.01, 0.01), "households", Exclusion()).nne)
    307
    """
    attack = _attack_rate(options, setting)
    risk = attack.value * prevalence.value
    both = product(attack, prevalence)
    risks: dict[Interval, tuple[float, float]] = {
        "prevalence": (attack.value * prevalence.high, attack.value * prevalence.low),
        "attack-rate": (attack.high * prevalence.value, attack.low * prevalence.value),
        "both": (both.high, both.low),
    }
    intervals = {name: (_inverse(high), _inverse(low)) for name, (high, low) in risks.items()}
    chosen = options.interval or (
        "prevalence" if prevalence.high > prevalence.low else "attack-rate"
    )
    low, high = intervals[chosen]
    return Needed(
        area=area,
        setting=setting,
        nne=_inverse(risk),
        low=low,
        high=high,
        interval=chosen,
        intervals=intervals,
        band=max(floor for floor in BANDS if low >= floor),
        over_period=_inverse(-math.expm1(options.days * math.log1p(-risk)) if risk < 1 else 1),
    )


def _inverse(risk: float) -> float:
    return 1 / min(risk, 1) if risk else math.inf
