"""Notifications that are still to be classified.

A notification is a probable case until it is discarded, which takes up to two months. Without a
correction the last weeks would always seem to rise, or to fall if only the confirmed are counted.
"""

import numpy as np

from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.monitor.weekly.history import CaseHistory

# Weeks of these ages show how notifications end. SINAN closes a dengue notification in 60 days.
_SETTLED_AGE_WEEKS, _OLDEST_AGE_WEEKS = 9, 34
_LEAST_SETTLED = 30
# The share that is discarded changes with the season. This is its assumed relative spread.
_SHARE_SPREAD = 0.25


def expected_cases(history: CaseHistory) -> Floats:
    """Each row's cases, once its week has been classified as far as older weeks were."""
    totals = history.totals
    if history.counted == "notified" or not {"confirmed", "discarded"} <= totals.keys():
        return history.cases
    waiting = (totals["probable"] - totals["confirmed"]).clip(0)
    notified = totals["probable"] + totals["discarded"]
    age = history.week_count - 1 - history.week_index
    old = (age >= _SETTLED_AGE_WEEKS) & (age <= _OLDEST_AGE_WEEKS)
    confirmed, discarded = totals["confirmed"][old].sum(), totals["discarded"][old].sum()
    if confirmed + discarded < _LEAST_SETTLED:
        return history.cases
    never_settled = waiting[old].sum() / notified[old].sum() * np.bincount(age, notified)
    to_settle = (1 - never_settled / np.maximum(np.bincount(age, waiting), 1)).clip(0, 1)
    settling = waiting * to_settle[age] * (age < _SETTLED_AGE_WEEKS)
    change = confirmed if history.counted == "confirmed" else -discarded
    return np.asarray(history.cases + settling * change / (confirmed + discarded))


def reclassification_noise(change: Floats, draws: int, rng: np.random.Generator) -> Floats:
    """Draws of the error in each area's expected `change`. Part of it is shared by all areas."""
    shared = rng.normal(0, _SHARE_SPREAD, (draws, 1)) * change
    return shared + rng.normal(0, np.sqrt(np.abs(change) / 2), (draws, len(change)))


def pending_notes(change: float) -> list[Message]:
    if change <= -1:
        return [
            Message(
                "nowcast.to_be_discarded",
                "About {n} recent {n|notification is|notifications are} likely to be discarded "
                "yet. The corrected counts leave them out, so a corrected count can be lower than "
                "the count so far.",
                n=round(-change),
            )
        ]
    if change >= 1:
        return [
            Message(
                "nowcast.to_be_confirmed",
                "About {n} recent {n|notification is|notifications are} likely to be confirmed "
                "yet. The corrected counts include them.",
                n=round(change),
            )
        ]
    return []
