"""Gives a point to the few official cases that have only an area, so that they coarsen nobody."""

from dataclasses import replace

import numpy as np
import pandas as pd

from atalaia.core.types import Floats
from atalaia.ingest.addresses.choice import Match, Precision
from atalaia.ingest.addresses.city_homes import home_seeds
from atalaia.ingest.addresses.found_rows import FoundRows
from atalaia.ingest.addresses.ground import AddressGround
from atalaia.ingest.records.intake import Intake
from atalaia.monitor.evidence.records import PAST_DAYS
from atalaia.store.window import WindowRecords
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.population import of_syndrome

_MOST_VAGUE = 0.5
# Drawn points are spread more evenly than real cases. Were they much commoner in the past than
# now, every place that always has many cases would seem to have risen.
_MOST_EXCESS_IN_PAST = 0.1


def with_points(job: AnalysisJob, window: WindowRecords) -> tuple[WindowRecords, int]:
    """The records, and how many of the window's were given a masked dwelling of their area."""
    city, history = job.city, window.history
    if job.method.is_by_area or history["lon"].isna().nunique() < 2:
        return window, 0
    own = of_syndrome(history[history["inside"]], city.settings, job.syndrome)
    first = job.method.days(job.night)[0].toordinal()
    is_now, is_vague = own["day"] >= first, own["lon"].isna()
    share = is_vague[is_now].mean()
    if not (is_vague.any() and share <= _MOST_VAGUE) or not (matcher := city.intake.addresses()):
        return window, 0
    is_recent = own["day"] >= first - PAST_DAYS
    if is_vague[is_recent & ~is_now].mean() > share + _MOST_EXCESS_IN_PAST:
        is_vague &= is_now
    vague = own[is_vague & is_recent & own["area_id"].isin(matcher.ground.by_area)]
    vague = vague[vague["cases"] + vague["negatives"] == 1]
    history = history.copy()
    history.loc[vague.index, ["lon", "lat"]] = _drawn(vague, matcher.ground, city.intake)
    cases = history[history["day"] >= first].reset_index(drop=True)
    return replace(window, cases=cases, history=history), int((vague["day"] >= first).sum())


def _drawn(records: pd.DataFrame, ground: AddressGround, intake: Intake) -> Floats:
    people = records["person"].str.replace("-", "").to_numpy(object)
    matches = [Match(Precision.AREA, ground.by_area[int(n)].homes) for n in records["area_id"]]
    homes = FoundRows(np.array(matches, object)).points(ground, home_seeds(intake, people))
    return intake.masked(people.tolist(), homes)
