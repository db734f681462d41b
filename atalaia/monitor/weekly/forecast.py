"""Each place's cases in the next weeks. docs/methods/forecast.md gives the method."""

import numpy as np

from atalaia.core.errors import TooLittleDataError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.areas import or_middling
from atalaia.monitor.weekly.history import CaseHistory, Places, place_weights
from atalaia.monitor.weekly.model import MEDIAN, WEEKS_AHEAD
from atalaia.monitor.weekly.outlook import Forecast, Nowcast
from atalaia.monitor.weekly.predictors import ROOT_SHIFT, Predictors, neighbour_means
from atalaia.monitor.weekly.regression import Horizon
from atalaia.monitor.weekly.scoring import no_change, track_record

LEAST_WEEKS = 4


def forecast(history: CaseHistory, now: Nowcast | None, *, with_record: bool = True) -> Forecast:
    """Raises TooLittleDataError if fewer than LEAST_WEEKS weeks have ended."""
    counts = (history.by_week() @ place_weights(history.places)).clip(0)
    if now:
        counts[-len(now.quantiles) :] = now.quantiles[..., MEDIAN]
    counts = counts[: len(counts) - history.has_open_week]
    if len(counts) < LEAST_WEEKS:
        raise TooLittleDataError(
            Message(
                "forecast.short",
                "A forecast needs at least {least} whole weeks, and the records cover {n}.",
                least=LEAST_WEEKS,
                n=len(counts),
            )
        )
    last = len(counts) - 1
    tried = np.arange(max(last - 52, 8), last - 3, 2)
    groups = _groups(counts, history.places)
    quantiles, ours = [], []
    for ahead in range(1, WEEKS_AHEAD + history.has_open_week + 1):
        horizons = [Horizon(group, ahead) for group in groups]
        quantiles.append(np.hstack([one.quantiles(last, np.array([last])) for one in horizons])[0])
        if with_record and len(tried) and ahead <= WEEKS_AHEAD:
            ours.append(np.hstack([one.quantiles(tried[0], tried) for one in horizons]))
    records, area_record = (None,) * counts.shape[1], None
    if ours:
        past = _counts(np.array(ours))
        rival = np.array([[no_change(counts[: week + 1], at + 1) for week in tried] for at in range(4)])
        seen, weeks = np.array([counts[tried + at + 1] for at in range(4)]), list(map(history.week, tried.tolist()))
        records = tuple(track_record(weeks, past[:, :, at], rival[:, :, at], seen[:, :, at]) for at in range(counts.shape[1]))
        areas = len(history.places.keys)
        area_record = track_record(weeks, past[:, :, :areas], rival[:, :, :areas], seen[:, :, :areas])
    return Forecast(_counts(np.array(quantiles)), records, area_record, ())


def _counts(roots: Floats) -> Floats:
    return np.maximum(roots**2 - ROOT_SHIFT, 0).round()


def _groups(counts: Floats, places: Places) -> list[Predictors]:
    """The areas share one regression, the districts another, and the city has its own."""
    areas = len(places.keys)
    people = or_middling(places.populations) if np.nansum(places.populations) else np.full(areas, np.inf)
    people = np.append(np.maximum(people, 1), 0 if areas else np.inf) @ place_weights(places)
    region = counts[:, :areas] if counts[:, :areas].any() else counts[:, -1:]
    groups = []
    for part in (slice(areas), slice(areas, -1), slice(-1, None)):
        if (cases := counts[:, part]).size:
            near = neighbour_means(places.centres_m if part.start is None else None, cases.shape[1])
            expected = (cases / people[part]) @ near * people[part] if np.isfinite(people).all() else cases
            groups.append(Predictors(cases, people[part], region, np.sqrt(cases) @ near, expected))
    return groups
