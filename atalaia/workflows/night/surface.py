"""A night's risk surface, from a city's records: by tract, by square cell or by area."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from dask.base import tokenize

from atalaia.core.runner import Runner
from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import ids_and_labels, or_middling
from atalaia.geo.cells import square_cells
from atalaia.geo.residents import Tracts
from atalaia.geo.space import degree_m
from atalaia.monitor.evidence.records import CaseRecords
from atalaia.plan.model import Ground, RiskMap
from atalaia.plan.surface.delays import reported_shares
from atalaia.plan.surface.estimate import estimate_surface
from atalaia.plan.surface.model import Among, WeeklyCounts
from atalaia.plan.surface.unmasking import unmasked_cases
from atalaia.scan.zones import Zone
from atalaia.store.window import WindowRecords
from atalaia.workflows.night.comparisons import case_records
from atalaia.workflows.night.job import AnalysisJob

WEEKS = 52
HISTORY_DAYS = 7 * WEEKS
_LEAST_CELL_M = 200
_ENOUGH_VOLUNTEERS, _MOST_MARKS_QUANTILE = 100, 0.9
# Where residents are not known, so many are made up that their number seldom limits a plan.
_PEOPLE_A_RECORD, _LEAST_PEOPLE = 20, 5000


def night_surface(
    job: AnalysisJob,
    window: WindowRecords,
    runner: Runner,
    zones: Sequence[Zone] = (),
    made: dict[str, RiskMap] | None = None,
) -> RiskMap | None:
    """None if the last year had no case. Nothing that was notified after the night counts.

    `made` keeps one night's surfaces, so that analyses with the same cases and places share one.
    """
    known = window.history[window.history["notified"] <= job.night.toordinal()]
    last = job.method.days(job.night)[1].toordinal()
    records = case_records(job, known, last - HISTORY_DAYS + 1, 7)
    if not records.cases.any():
        return None
    places, are_residents = _places(job, window, records, last)
    kept = _without_artefacts(records, zones, job)
    key = tokenize(
        (job.method.comparison == "tests", last, places.people, kept),
        (records.lonlat, records.area, records.day, records.notified),
        (records.cases, records.discarded),
    )
    made = {} if made is None else made
    if key not in made:
        made[key] = _estimate(job, records, kept, places, are_residents, runner)
    return made[key]


def _estimate(
    job: AnalysisJob,
    records: CaseRecords,
    kept: Floats,
    places: Tracts,
    are_residents: bool,
    runner: Runner,
) -> RiskMap:
    """`kept` is how much each record counts."""
    city, today = job.city, job.night.toordinal()
    last = job.method.days(job.night)[1].toordinal()
    mixing = city.mixing if places is city.stored.tracts else None
    week = WEEKS - 1 - (last - records.day) // 7
    centres = places.middles * degree_m(float(places.middles[:, 1].mean()))
    cases, by_area = _by_week_and_place(records, records.cases * kept, week, places)
    cases = by_area + (unmasked_cases(cases, mixing, centres) if mixing else cases)
    among: Among = "residents" if are_residents else "expected"
    if job.method.comparison == "tests":
        negatives, by_area = _by_week_and_place(records, records.discarded * kept, week, places)
        negatives = by_area + (mixing.unmasked(negatives) if mixing else negatives)
        among, exposure = "tests", cases + negatives
    else:
        exposure = places.people * _reported(records, last, today, places)
    surface = estimate_surface(WeeklyCounts(among, centres, cases, exposure), runner)
    ground = Ground(
        places.shapes, _names(places, records), places.people, surface.recent_cases, are_residents
    )
    return RiskMap(ground, surface, mixing.blur_m if mixing else 0)


def _without_artefacts(records: CaseRecords, zones: Sequence[Zone], job: AnalysisJob) -> Floats:
    """How much each record counts, once what an artefact added to a zone is taken out.

    An artefact explains a zone's rise, and not its usual level. Where another area fell silent, the
    zone's own counts are sound.
    """
    kept, window = np.ones(len(records.day)), job.method.days(job.night)
    for zone in (one for one in zones if one.artefact not in (None, "silence")):
        days = (zone.start or window[0]).toordinal(), (zone.end or window[1]).toordinal()
        inside = records.within(zone.geometry)
        if zone.artefact == "one_point":
            kept[inside & records.shares_home] = 0
        elif (rise := records.own_past(records.cases, inside, days)).excess > 0:
            own = inside & records.during(days)
            kept[own] = np.minimum(kept[own], rise.expected / rise.now)
    return kept


def _places(
    job: AnalysisJob, window: WindowRecords, records: CaseRecords, last: int
) -> tuple[Tracts, bool]:
    """The finest places that the records allow, and whether their people are true residents."""
    stored = job.city.stored
    areas, populations = stored.territory.areas, stored.territory.populations
    has_position = ~np.isnan(records.lonlat[:, 0])
    # Cases that name only an area say nothing of which tract or cell is worse.
    by_area = 2 * records.cases[has_position].sum() < records.cases.sum()
    if stored.tracts and not by_area:
        return stored.tracts, True
    volunteers = window.participants.query("inside and established")
    if areas and by_area:
        places = Tracts(
            [""] * len(areas.keys),
            areas.shapes,
            shapely.area(areas.shapes),
            np.arange(len(areas.keys)),
        )
        marks = np.bincount(volunteers["area_id"].dropna().astype(int), minlength=len(areas.keys))
    else:
        places = square_cells(stored.territory, max(stored.mask_radius_m / 2, _LEAST_CELL_M))
        points = volunteers[["lon", "lat"]].dropna().to_numpy(float)
        if len(points) < _ENOUGH_VOLUNTEERS and populations is not None:
            points = records.lonlat[has_position & (records.day <= last - 14)]
        marks = np.bincount(places.holding(points), minlength=len(places.keys))
    # A few cells cannot outweigh the rest, or volunteers could steer tests away by gathering there.
    marks = np.minimum(
        marks, np.quantile(marks[marks > 0], _MOST_MARKS_QUANTILE) if marks.any() else 0
    )
    # People are taken to live where volunteers or earlier cases do, and a few everywhere.
    weights = marks + places.people / places.people.mean()
    if populations is None or not np.nansum(populations):
        total = max(_PEOPLE_A_RECORD * (records.cases.sum() + len(volunteers)), _LEAST_PEOPLE)
        return replace(places, people=total * weights / weights.sum()), False
    shares = weights / np.bincount(places.area_of, weights)[places.area_of]
    return replace(places, people=shares * or_middling(populations)[places.area_of]), True


def _by_week_and_place(
    records: CaseRecords, counts: Floats, week: Ints, places: Tracts
) -> tuple[Floats, Floats]:
    """The records with a position; and those with only an area, shared out by people."""
    seen, placed = np.zeros((WEEKS, len(places.keys))), ~np.isnan(records.lonlat[:, 0])
    np.add.at(seen, (week[placed], places.holding(records.lonlat[placed])), counts[placed])
    # A last column stands for "in no area", which is area -1.
    by_area = np.zeros((WEEKS, len(records.areas.keys) + 1 if records.areas else 1))
    np.add.at(by_area, (week[~placed], records.area[~placed]), counts[~placed])
    people = places.people + 1e-9
    totals = np.bincount(places.area_of + 1, people)[places.area_of + 1]
    return seen, by_area[:, places.area_of] * people / totals


def _reported(records: CaseRecords, last: int, today: int, places: Tracts) -> Floats:
    """The share of each week's cases that each place has reported so far."""
    dated = records.notified > 0
    areas = len(records.areas.keys) + 1 if records.areas else 1
    age, delay = (last - records.day)[dated], (records.notified - records.day)[dated]
    delay = np.maximum(delay - (today - last), 0)  # a lag has given the last days that much longer
    recent = reported_shares(
        age, delay, records.cases[dated].astype(float), records.area[dated], areas
    )
    return np.vstack([np.ones((WEEKS - len(recent), areas)), recent])[:, places.area_of]


def _names(places: Tracts, records: CaseRecords) -> list[str]:
    """A tract goes by its area's name, followed by its own code."""
    _, labels = ids_and_labels(records.areas, places.area_of)
    return [f"{label} {key}".strip() for label, key in zip(labels, places.keys, strict=True)]
