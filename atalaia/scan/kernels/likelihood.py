"""The log likelihood ratio of a window (Kulldorff 1997, doi:10.1080/03610929708831995)."""

import math

from atalaia.core.compiler import helper, inline
from atalaia.scan.kernels.arrays import Direction, Totals

MIN_CASES = 2
# Every shortcut errs by this share on the side of looking closer, so rounding hides no window.
MARGIN = 1e-9


@inline
def excess(cases: float, people: float, totals: Totals) -> float:
    """Cases beyond those expected."""
    return (cases * totals.people - people * totals.cases) / totals.people


@inline
def _term(observed: float, expected: float, difference: float) -> float:
    # log1p keeps its digits where millions of cases differ from their expectation by hundreds.
    return observed * math.log1p(difference / expected) if observed > 0 else 0.0


@inline
def llr(cases: float, people: float, totals: Totals) -> float:
    """The ratio, or 0 for a window with too few cases or no raised rate."""
    if cases < MIN_CASES or excess(cases, people, totals) <= 0:
        return 0.0
    return two_sided(cases, people, totals)


@inline
def is_extreme(cases: float, people: float, totals: Totals, direction: Direction) -> bool:
    """Whether the window's relative risk is beyond the direction's limit."""
    if direction.risk == 1:
        return True
    expected = people * totals.cases / totals.people
    if not direction.against_expected:
        expected *= (totals.cases - cases) / (totals.cases - expected)
    return direction.sign * (cases - direction.risk * expected) >= -1e-12 * cases


@helper
def two_sided(cases: float, people: float, totals: Totals) -> float:
    """The ratio of a window whose rate is high or low.

    It is the sum of observed × log(observed / expected) over the cases inside and outside the
    window. The Bernoulli model adds the same two terms for the controls.
    """
    extra = excess(cases, people, totals)
    others = totals.people - people
    rate = totals.cases / totals.people
    ratio = _term(cases, people * rate, extra) + _term(totals.cases - cases, others * rate, -extra)
    if totals.bernoulli:
        well = (totals.people - totals.cases) / totals.people
        ratio += _term(people - cases, people * well, -extra)
        ratio += _term(others - (totals.cases - cases), others * well, extra)
    return ratio


@inline
def fewest_holding(cases: float, people: float, totals: Totals) -> float:
    """The population of the most likely window with these cases and at least these people."""
    return max(cases, people) if totals.bernoulli else people


@inline
def could_beat(cases: float, people: float, best: float, totals: Totals) -> bool:
    """False only if no window with at most these cases, among at least these people, beats `best`.

    It takes no logarithm. A cell of the 2 × 2 table that is d away from its expectation E adds
    at most d² / 2E to the ratio if it is above it, and d² / (2E - d) if it is below.
    """
    people = fewest_holding(cases, people, totals)
    rate = totals.cases / totals.people
    inside, outside = people * rate, (totals.people - people) * rate
    extra = cases - inside
    if extra <= 0:
        return False
    weight = 0.5 / inside + 1 / (2 * outside - extra)
    if totals.bernoulli:
        weight += 1 / (2 * (people - inside) - extra) + 0.5 / (totals.people - people - outside)
    return extra * extra * weight >= best * (1 - 1000 * MARGIN)
