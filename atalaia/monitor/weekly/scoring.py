"""How quantiles are judged by what came next."""

from collections.abc import Sequence

import numpy as np

from atalaia.core.types import Floats
from atalaia.core.weeks import Week
from atalaia.monitor.weekly.model import HIGH_90, LEVELS, LOW_90, TrackRecord

_LEVELS = np.array(LEVELS)
_RIVAL_WEEKS = 104
LEAST_TRIED_WEEKS = 4


def interval_score(quantiles: Floats, counts: Floats) -> Floats:
    """The weighted interval score of Bracher and others (2021). The levels are on the last axis.

    With all the quantiles equal, it is the absolute error.

    >>> float(interval_score(np.full(len(LEVELS), 7.0), np.array(10.0)).round(6))
    3.0
    """
    miss = counts[..., None] - quantiles
    return np.asarray(2 * np.maximum(_LEVELS * miss, (_LEVELS - 1) * miss).mean(axis=-1))


def no_change(past: Floats, ahead: int) -> Floats:
    """The forecast hubs' baseline: the last count, with the spread of two years' changes."""
    changes = (past[ahead:] - past[:-ahead])[-_RIVAL_WEEKS:]
    spread = np.quantile(np.vstack([changes, -changes]), _LEVELS, axis=0).T
    return np.asarray(np.maximum(past[-1][:, None] + spread, 0))


def track_record(
    weeks: Sequence[Week], ours: Floats, rival: Floats, counts: Floats
) -> TrackRecord | None:
    """`weeks` are those that were tried. There is no record where the rival was never wrong."""
    theirs = interval_score(rival, counts).sum()
    if len(weeks) < LEAST_TRIED_WEEKS or not theirs:
        return None
    held = (ours[..., LOW_90].round() <= counts) & (counts <= ours[..., HIGH_90].round())
    # A band from 0 to 0 around no cases is no test of the bands.
    tested = (counts > 0) | (ours[..., HIGH_90] > 0)
    return TrackRecord(
        weeks=len(weeks),
        first=weeks[0].first,
        last=weeks[-1].first,
        score_ratio=round(float(interval_score(ours, counts).sum() / theirs), 3),
        held_90=round(float(held[tested].mean()), 3) if tested.any() else 1,
    )
