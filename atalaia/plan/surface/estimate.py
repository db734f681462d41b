"""From weekly counts to a risk surface, with the doubt that the region's own past shows."""

import numpy as np
from dask.delayed import delayed

from atalaia.core.runner import Runner
from atalaia.core.types import Floats
from atalaia.plan.surface.borrowing import Borrowing, borrow, remembered
from atalaia.plan.surface.model import Surface, WeeklyCounts

# How many cases a step's prior is worth. Each is tried on the past, and the first wins a tie.
STRENGTHS = (6.0, 2.0, 18.0)
_LEVEL_HALF_LIVES_WEEKS, _TRENDS_KEPT = (0.1, 1, 3), (0, 0.5)
_ERROR_HALF_LIFE_WEEKS = 26
# Relative variances where there is no past to measure them on.
_USUAL_LEVEL_VARIANCE, _USUAL_PLACE_VARIANCE = 0.06, 0.1
_LEAST_VARIANCE, _MOST_VARIANCE = 0.002, 4.0


def estimate_surface(counts: WeeklyCounts, runner: Runner | None = None) -> Surface:
    """The surface for the week after the last. One task of a Dask graph tries each strength."""
    counts = _from_first_record(counts)
    tries = [delayed(borrow, traverse=False)(counts, strength) for strength in STRENGTHS]
    best: Borrowing = (runner or Runner()).compute(delayed(_best)(*tries), [], lambda: None)
    exposure = remembered(counts.exposure, 1)[-1]
    mean = np.average(best.relative[-1], weights=exposure) if exposure.any() else 1
    level, level_variance = _level(counts)
    return Surface(
        among=counts.among,
        level=level,
        level_variance=level_variance,
        relative=best.relative[-1] / mean,
        relative_variance=_place_variance(counts, best),
        recent_cases=counts.cases[-2:].sum(axis=0),
        weeks=len(counts.cases),
    )


def _best(*tried: Borrowing) -> Borrowing:
    return max(tried, key=lambda one: one.fit)


def _from_first_record(counts: WeeklyCounts) -> WeeklyCounts:
    """Empty weeks before the first record are weeks with no data, not weeks with no disease."""
    recorded = (counts.exposure if counts.among == "tests" else counts.cases).any(axis=1)
    first = int(recorded.argmax()) if recorded.any() else -1
    return WeeklyCounts(counts.among, counts.centres, counts.cases[first:], counts.exposure[first:])


def _level(counts: WeeklyCounts) -> tuple[float, float]:
    """The whole region's next rate and its variance, by whichever simple rule has erred least.

    A rule is a weighted mean of the last weeks, with none or half of its last change added.
    """
    known = counts.exposure.sum(axis=1) > 0
    if not known.any():
        return 0.0, _MOST_VARIANCE
    # Half a case keeps the log of an empty week finite.
    cases, exposure = counts.cases.sum(axis=1)[known] + 0.5, counts.exposure.sum(axis=1)[known]
    worth = 0.5 ** (np.arange(len(cases) - 1)[::-1] / _ERROR_HALF_LIFE_WEEKS)
    rules = []
    for half_life in _LEVEL_HALF_LIVES_WEEKS:
        smooth = np.log(remembered(cases, half_life) / remembered(exposure, half_life))
        for kept in _TRENDS_KEPT:
            ahead = smooth + kept * np.diff(smooth, prepend=smooth[0])
            # The chance in a week's own count is no error of the rule.
            errors = (np.log(cases / exposure)[1:] - ahead[:-1]) ** 2 - 1 / cases[1:]
            usual = _USUAL_LEVEL_VARIANCE + 1 / cases[-1]
            rules.append(((worth @ errors + 2 * usual) / (worth.sum() + 2), ahead[-1]))
    variance, log_level = min(rules, key=lambda rule: rule[0])
    return float(np.exp(log_level)), float(np.clip(variance, _LEAST_VARIANCE, _MOST_VARIANCE))


def _place_variance(counts: WeeklyCounts, best: Borrowing) -> Floats:
    """A part that every place has, plus a part that falls with its cases, scaled to past errors.

    If a count has mean m and its rate has relative variance v, then its squared error has mean
    m + v m². So ((count - m)² - m) / m² estimates v, and is weighted here by its precision.
    """
    shape = _USUAL_PLACE_VARIANCE + 1 / best.information
    weeks = len(best.relative)
    cases, due = counts.cases[-weeks:][1:], counts.exposure[-weeks:][1:] * best.relative[:-1]
    due = due * (cases.sum(axis=1) / np.maximum(due.sum(axis=1), 1e-300))[:, None]
    recency = 0.5 ** (np.arange(weeks - 1)[::-1, None] / _ERROR_HALF_LIFE_WEEKS)
    precision = recency * shape[:-1] / (1 + due * shape[:-1]) ** 2
    seen = np.sum(precision * ((cases - due) ** 2 - due))
    supposed = np.sum(precision * shape[:-1] * due**2)
    # The usual variances count as much as five well-measured places would.
    scale = max((seen + 5) / (supposed + 5), 0.1)
    return np.asarray(np.clip(scale * shape[-1], _LEAST_VARIANCE, _MOST_VARIANCE))
