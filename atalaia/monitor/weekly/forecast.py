"""Each place's cases in the next weeks. docs/methods/forecast.md gives the method."""

from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np

from atalaia.core.errors import TooLittleDataError
from atalaia.core.messages import Message
from atalaia.core.types import Bools, Floats
from atalaia.geo.areas import or_middling
from atalaia.monitor.weekly.coverage import BUSY_WEEK, recorded_weeks
from atalaia.monitor.weekly.history import CaseHistory, place_weights
from atalaia.monitor.weekly.model import HIGH_90, LOW_90, MEDIAN, WEEKS_AHEAD, TrackRecord
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.monitor.weekly.outlook import Nowcast, WeeksAhead
from atalaia.monitor.weekly.predictors import ROOT_SHIFT, Predictors, neighbour_means
from atalaia.monitor.weekly.regression import Forecaster
from atalaia.monitor.weekly.scoring import no_change, track_record
from atalaia.monitor.weekly.threads import one_thread

LEAST_WEEKS = 4
_TRIED_WEEKS, _TRIED_SPAN_WEEKS, _LEAST_TRIED_PAST = 13, 52, 6
_TRIAL_DRAWS = 100
# A trial learns again once the series is this much longer than when it last learnt.
_RELEARN_GROWTH = 1.4


@dataclass(frozen=True, eq=False)
class _Known:
    """What a forecast starts from. Its weeks run from the first recorded to the last ended."""

    history: CaseHistory
    now: Nowcast | None

    @cached_property
    def so_far(self) -> Floats:
        return np.asarray(self.history.by_week() @ place_weights(self.history.places)).clip(0)

    @cached_property
    def _corrected(self) -> Floats:
        counts = self.so_far.copy()
        if self.now:
            counts[-len(self.now.quantiles) :] = self.now.quantiles[..., MEDIAN]
        return counts

    @cached_property
    def recorded(self) -> Bools:
        recorded = recorded_weeks(self.history, self._corrected[:, -1])
        return recorded[: len(recorded) - self.history.has_open_week]

    @property
    def first(self) -> int:
        return int(self.recorded.argmax()) if self.recorded.any() else len(self.recorded)

    @cached_property
    def counts(self) -> Floats:
        """A gap after a busy week repeats that week. A gap after a quiet one has no cases."""
        weeks = np.arange(len(self.recorded))
        before = np.maximum.accumulate(weeks * self.recorded)
        source = np.where(self._corrected[before, -1] >= BUSY_WEEK, before, weeks)
        return self._corrected[source[self.first :]]

    @cached_property
    def groups(self) -> list[Predictors]:
        """The areas share one model, the districts another, and the city has its own."""
        places, counts = self.history.places, self.counts
        areas, has_people = len(places.keys), bool(np.nansum(places.populations))
        people = np.full(counts.shape[1], np.inf)
        if has_people:
            people[:] = np.append(or_middling(places.populations).clip(1), 0) @ place_weights(
                places
            )
        region, groups = counts[:, : areas or None], []
        for part in (slice(areas), slice(areas, -1), slice(-1, None)):
            if (cases := counts[:, part]).size:
                centres, own = places.centres_m if part.start is None else None, people[part]
                near = neighbour_means(centres, cases.shape[1])
                predictors = Predictors(
                    cases=_compact(cases),
                    populations=_compact(own),
                    region=_compact(region),
                    around=_compact(np.sqrt(cases) @ near),
                    expected=_compact((cases / own) @ near * own if has_people else cases),
                )
                groups.append(predictors)
        return groups

    def learn(self, week: int, horizons: int) -> list[Forecaster]:
        return [Forecaster(group, week, horizons) for group in self.groups]

    def quantiles(self, models: list[Forecaster], week: int) -> Floats:
        """The forecast from `week`, by week ahead, place and level."""
        pairs = zip(models, self.groups, strict=True)
        roots = np.hstack([model.roots(group, week) for model, group in pairs])
        if self.now:
            # The starting point is itself unsure, and that adds to every band.
            start = np.sqrt(self.now.quantiles[-1 - self.history.has_open_week] + ROOT_SHIFT)
            middle = roots[..., [MEDIAN]]
            offsets = np.hypot(roots - middle, start - start[:, [MEDIAN]])
            roots = middle + offsets * np.sign(np.arange(roots.shape[-1]) - MEDIAN)
        return np.asarray(np.maximum(roots.clip(0) ** 2 - ROOT_SHIFT, 0).round())


def _compact(values: Floats) -> Floats:
    """Single precision is ample, and halves the memory of some sixty predictors."""
    return cast(Floats, np.ascontiguousarray(values, np.float32))


@one_thread()
def forecast(history: CaseHistory, now: Nowcast | None, *, with_record: bool = True) -> WeeksAhead:
    """Raises TooLittleDataError if the records cover fewer than LEAST_WEEKS whole weeks."""
    known = _Known(history, now)
    weeks = int(known.recorded.sum()) if len(history.day) else 0
    if weeks < LEAST_WEEKS:
        raise TooLittleDataError(
            Message(
                "forecast.short",
                "A forecast needs at least {least} whole weeks, and the records cover {n}.",
                least=LEAST_WEEKS,
                n=weeks,
            )
        )
    last = len(known.counts) - 1
    quantiles = known.quantiles(known.learn(last, WEEKS_AHEAD + history.has_open_week), last)
    if history.has_open_week:
        quantiles[0] = _open_week(known, quantiles[0])
    records, area_record = (with_record and _records(known)) or ((None,) * quantiles.shape[1], None)
    return WeeksAhead(quantiles, records, area_record, notes=())


def _open_week(known: _Known, ahead: Floats) -> Floats:
    """Join the open week's forecast to what has been seen of it. The narrower counts for more."""
    if known.now is None:
        return np.maximum(ahead, known.so_far[-1, :, None])
    now = known.now.quantiles[-1]
    theirs, ours = ((one[:, [HIGH_90]] - one[:, [LOW_90]] + 1) ** 2 for one in (now, ahead))
    joint: Floats = (ahead * theirs + now * ours) / (theirs + ours)
    return np.asarray(np.maximum(joint.round(), now[:, :1]))


def _records(known: _Known) -> tuple[tuple[TrackRecord | None, ...], TrackRecord | None] | None:
    """Forecast again from past weeks, each with only what was then known, and score both sides."""
    history, recorded = known.history, known.recorded
    # The weeks that are scored must be nearly whole.
    end = len(recorded) - WEEKS_AHEAD - (min(known.now.incomplete, 4) if known.now else 0)
    start = max(end - _TRIED_SPAN_WEEKS, known.first + _LEAST_TRIED_PAST - 1)
    usable = [week for week in range(start, end) if recorded[week : week + WEEKS_AHEAD + 1].all()]
    step = max(-(-len(usable) // _TRIED_WEEKS), 1)
    weeks, ours, rival, seen, learnt_at = [], [], [], [], 0
    for week in usable[::-step][::-1]:
        then = known
        if known.now:
            past = history.known_on(history.week(week).last.toordinal())
            if not len(past.day):  # a backlog that was entered later
                continue
            then = _Known(past, nowcast(past, with_record=False, draws=_TRIAL_DRAWS))
        at = len(then.counts) - 1 if known.now else week - known.first
        if at < LEAST_WEEKS:
            continue
        if at >= learnt_at * _RELEARN_GROWTH:
            models, learnt_at = then.learn(at, WEEKS_AHEAD), at
        weeks.append(history.week(week))
        ours.append(then.quantiles(models, at))
        rival.append([no_change(then.counts[: at + 1], ahead + 1) for ahead in range(WEEKS_AHEAD)])
        seen.append(known.counts[week + 1 - known.first :][:WEEKS_AHEAD])
    if not weeks:
        return None
    trials = [np.array(one) for one in (ours, rival, seen)]

    def record(places: int | slice) -> TrackRecord | None:
        return track_record(weeks, *(one[:, :, places] for one in trials))

    return tuple(map(record, range(known.counts.shape[1]))), record(slice(len(history.places.keys)))
