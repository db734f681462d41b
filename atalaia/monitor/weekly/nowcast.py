"""The last weeks, corrected for reporting delay. docs/methods/nowcast.md gives the method."""

from dataclasses import replace

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.monitor.weekly.history import CaseHistory, place_weights
from atalaia.monitor.weekly.model import LEVELS, TrackRecord
from atalaia.monitor.weekly.outlook import Nowcast
from atalaia.monitor.weekly.pending import expected_cases, pending_notes, reclassification_noise
from atalaia.monitor.weekly.scoring import track_record
from atalaia.monitor.weekly.threads import one_thread
from atalaia.monitor.weekly.triangle import draw_unreported

LEAST_WEEKS, _MOST_WEEKS, _FITTED_WEEKS, _LONGEST_DELAY_WEEKS = 4, 12, 52, 26
_LEAST_CASES = 20
_DRAWS, _KEPT_DRAWS, _MOST_VALUES = 1000, 200, 200_000
# A week is incomplete while it lacks more than this share of its cases.
_COMPLETE = 0.05
_TRIED_WEEKS, _SETTLING_WEEKS = 13, 8
# An area's share of a week is drawn towards its share of the weeks before, worth so many cases.
_SHARE_WORTH, _SHARE_MEMORY = 5.0, 0.7


@one_thread()
def nowcast(
    history: CaseHistory, *, with_record: bool = True, draws: int = _DRAWS
) -> Nowcast | None:
    """None if the history tells too little about its delays."""
    rng = np.random.default_rng(0)
    expected = replace(history, totals={history.counted: expected_cases(history)})
    if (unreported := _city_unreported(expected, rng)) is None:
        return None
    unreported = unreported[
        : min(draws, max(_MOST_VALUES // (len(history.places.keys) + 1), _KEPT_DRAWS))
    ]
    by_area = expected.by_week()
    reclassified = by_area - history.by_week()
    moving = (
        np.median(unreported, axis=0) + np.abs(reclassified.sum(axis=1))[-unreported.shape[1] :]
    )[-_MOST_WEEKS:]
    so_far = by_area.sum(axis=1)[-len(moving) :].clip(0)
    is_short = (moving > _COMPLETE * (so_far + moving)) & (moving >= 0.5)
    incomplete = len(moving) - int(is_short.argmax()) if is_short.any() else 1
    weeks = min(max(incomplete, LEAST_WEEKS + history.has_open_week), len(moving))
    weights, kept, quantiles = place_weights(history.places), [], []
    for week in range(-weeks, 0):
        final = by_area[week] + _share_out(
            unreported[:, week], by_area[: len(by_area) + week + 1].clip(0), rng
        )
        if reclassified[week].any():
            final += reclassification_noise(reclassified[week], len(final), rng)
        final = np.maximum(final @ weights, 0).round()
        kept.append(final[:_KEPT_DRAWS])
        quantiles.append(np.quantile(final, LEVELS, axis=0, method="inverted_cdf").T)
    return Nowcast(
        draws=np.stack(kept, axis=1),
        quantiles=np.stack(quantiles),
        incomplete=incomplete,
        record=_record(expected) if with_record else None,
        notes=(*_notes(history), *pending_notes(float(reclassified.sum()))),
    )


def _has_delays(history: CaseHistory) -> bool:
    """Whether most cases have a day of reporting, and it is not simply their own day again."""
    cases, stated = history.cases.clip(0), history.known > 0
    enough = cases[stated].sum() >= max(_LEAST_CASES, cases.sum() / 10)
    return bool(enough and (history.known > history.day).any())


def _city_unreported(history: CaseHistory, rng: np.random.Generator) -> Floats | None:
    """Draws of the whole city's expected cases still to come, by draw and recent week."""
    weeks = min(history.week_count, _FITTED_WEEKS)
    if weeks < LEAST_WEEKS or not _has_delays(history):
        return None
    stated = history.known > 0
    age = (history.week_count - 1 - history.week_index)[stated]
    # Delays end on the weekday of `as_of`, so a week that is half over is like any other.
    reported_age = (history.as_of - history.known[stated]) // 7
    delay, cases = np.maximum(age - reported_age, 0), history.cases[stated]
    longest = min(int(delay.max()) + 1, _LONGEST_DELAY_WEEKS, weeks - 1)
    fitted = (age < weeks) & (delay <= longest)
    cells = np.zeros((weeks, longest + 1))
    np.add.at(cells, (weeks - 1 - age[fitted], delay[fitted]), cases[fitted])
    if cells.clip(0).sum() < _LEAST_CASES:
        return None
    # A file of this year's notifications has last December's onsets, but only the late ones.
    reported_in = np.indices(cells.shape).sum(axis=0)
    seen = (reported_in < weeks) & (reported_in >= weeks - 1 - reported_age.max())
    return draw_unreported(cells.clip(0), seen, _DRAWS, rng)


def _shares(past: Floats) -> tuple[Floats, Floats]:
    """The gamma posterior of each area's share of the last week in `past`."""
    before = _SHARE_MEMORY ** np.arange(len(past) - 1)[::-1] @ past[:-1]
    before += (past.sum(axis=0) + 1e-6) / (past.sum() + 1e-6)
    usual = before / before.sum()
    # A share that rests on few cases is less sure than _SHARE_WORTH says.
    worth = 1 / (1 / (_SHARE_WORTH + np.sqrt(before)) + 1 / before)
    return worth + past[-1], worth / usual + past[-1].sum()


def _share_out(unreported: Floats, past: Floats, rng: np.random.Generator) -> Floats:
    """Share each draw of the city's unreported cases among the areas."""
    shape, rate = _shares(past)
    shares = rng.gamma(shape, 1 / rate, (len(unreported), len(shape))) + 1e-300
    shares /= shares.sum(axis=1, keepdims=True)
    return np.asarray(rng.poisson(unreported[:, None] * shares), float)


def _record(history: CaseHistory) -> TrackRecord | None:
    """Nowcast the city's total on past weeks that have since settled, from what was then known."""
    final, rng = history.by_week().sum(axis=1), np.random.default_rng(0)
    weeks, ours, so_far, counts = [], [], [], []
    for back in range(_SETTLING_WEEKS + 3 * (_TRIED_WEEKS - 1), _SETTLING_WEEKS - 1, -3):
        then = history.known_on(history.as_of - 7 * back)
        if then.week_count < 2 * LEAST_WEEKS or (lacking := _city_unreported(then, rng)) is None:
            continue
        seen = then.by_week().sum(axis=1)[-LEAST_WEEKS:]
        draws = seen + rng.poisson(lacking[:, -LEAST_WEEKS:])
        weeks.append(history.week(len(final) - 1 - back))
        ours.append(np.quantile(draws, LEVELS, axis=0).T)
        so_far.append(np.repeat(seen[:, None], len(LEVELS), axis=1))
        counts.append(final[-back - LEAST_WEEKS : -back])
    return track_record(weeks, *map(np.array, (ours, so_far, counts))) if weeks else None


def _notes(history: CaseHistory) -> list[Message]:
    reported_weeks = (history.as_of - int(history.known[history.known > 0].min())) // 7 + 1
    if reported_weeks >= _MOST_WEEKS:
        return []
    return [
        Message(
            "nowcast.short",
            "The records cover only {n} {n|week|weeks} of reporting. Longer delays cannot be seen "
            "in them, so the corrected counts may be too low.",
            n=reported_weeks,
        )
    ]
