"""From a dated table to what the planner needs: a risk surface, and zones with their evidence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message, listed
from atalaia.core.runner import Runner
from atalaia.core.types import Bools, Floats
from atalaia.ingest.columns import OR_IN_POLYGONS
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.scans.dated import read_history
from atalaia.monitor.evidence.official import official_comparisons
from atalaia.monitor.evidence.records import PAST_DAYS, CaseRecords, OwnPast, inner_points
from atalaia.monitor.evidence.scanning import scanned
from atalaia.monitor.evidence.verdicts import NightScans, judge_night, shared_level
from atalaia.monitor.evidence.zones import with_evidence
from atalaia.plan.findings import findings_from_scan, rough_chance_llr
from atalaia.plan.history import RecordHistory
from atalaia.plan.model import Findings, Ground, Plan, RiskMap, Site
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.plan.positivity import Evidence
from atalaia.plan.reach import Walks
from atalaia.plan.surface.estimate import estimate_surface
from atalaia.plan.surface.model import WeeklyCounts
from atalaia.report import wording
from atalaia.report.weeks import dated
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.scan.settings import ScanSettings
from atalaia.scan.zones import OutsideCounts, Zone

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

SCANNED_WEEKS = 2
# Where residents are not known, so many are made up that the tests fill only the best places.
_PEOPLE_A_TEST, _LEAST_PEOPLE = 25, 5000
_USUAL_WEEKS, _LEAST_USUAL_ROWS, _MOST_NAMED = 8, 10, 5


def read_dated_table(
    table: pd.DataFrame | File,
    areas: "GeoDataFrame | File | None",
    area_key: str | None,
    crs: str | int | None,
    reading: Reading | None,
) -> tuple[RecordHistory, RowAccount]:
    if areas is None:
        raise InputError(
            Message(
                "table_plan.needs_areas",
                "A table needs --areas, the file of polygons, and --area-key, their names' column.",
            )
        )
    read = read_table(table, reading, [area_key, OR_IN_POLYGONS] if area_key else [])
    return read_history(read, areas, area_key, crs), read.account


def name_of(table: pd.DataFrame | File) -> str:
    if isinstance(table, pd.DataFrame):
        return Message("table_plan.frame", "A table")
    return Path(table).name


def reading_for_sites(reading: Reading | None) -> Reading | None:
    """Columns, profiles and statuses are the table's. Only how its text is written carries over."""
    return reading and Reading(encoding=reading.encoding, decimal=reading.decimal)


def history_findings(
    history: RecordHistory, name: str, planning: Planning, runner: Runner
) -> tuple[Findings, list[Message]]:
    """The surface for the week after the history's last, and the zones of its last two weeks.

    The messages name the clusters that are too doubtful to be zones.
    """
    areas, recent = history.areas, history.weekly(SCANNED_WEEKS)
    cases, exposure = recent.cases.sum(axis=0), recent.exposure.sum(axis=0)
    expected = cases.sum() * exposure / max(exposure.sum(), 1e-12)
    people = people_of(history, planning.tests)
    ground = Ground(
        areas.shapes, areas.labels, people, cases, history.residents is not None, expected
    )
    title = name
    if history.step != "none":
        last = date.fromordinal(history.last)
        title = Message("table_plan.title", "{table}, up to {day}", table=name, day=dated(last))
    among = exposure if history.compared else people
    middles, counts = inner_points(areas), history.weekly_so_far()
    result = _scanned_weeks(history, runner)
    doubted = [one for one in result.zones if one.evidence == "doubtful"] if result else []
    for zone in doubted:
        # Where another area fell silent, the zone's own counts are sound.
        if zone.artefact not in (None, "silence"):
            counts = _without_the_rise(counts, shapely.intersects_xy(zone.geometry, middles))
    # With its rise out of the counts, a doubtful zone is a place like any other.
    found = findings_from_scan(result, title, ground).zones if result else ()
    zones = [one for one in found if one.evidence != "doubtful"]
    members = [np.asarray(shapely.intersects_xy(one.geometry, middles)) for one in zones]
    rest = ~np.any([np.zeros(len(people), bool), *members], axis=0)
    controls = (exposure - cases)[rest].sum() if history.compared else 0
    findings = Findings(
        title=title,
        model="bernoulli" if history.compared else "poisson",
        on_earth=True,
        cases=int(cases.sum()),
        population=float(among.sum()),
        of_tests=history.compared == "tests",
        chance_llr=rough_chance_llr(len(people)),
        zones=tuple(zones),
        outside=OutsideCounts(cases[rest].sum(), controls, expected[rest].sum()),
        ground=ground,
        outlines=ground,
        risk=RiskMap(ground, estimate_surface(counts, runner)),
    )
    return findings, [_doubt(one) for one in doubted]


def _doubt(zone: Zone) -> Message:
    return Message(
        "table_plan.doubtful",
        "A doubtful cluster is not taken as a zone: {places}. {reason}",
        places=wording.places(zone),
        reason=zone.reason,
    )


def plan_history(
    history: RecordHistory,
    findings: Findings,
    planning: Planning,
    sites: Sequence[Site] | None,
    evidence: Sequence[Evidence],
    walks: Walks | None,
) -> Plan:
    """The plan, with notes on how the records were taken."""
    plan = make_plan(findings, planning, sites, evidence, walks)
    notes = plan.notes
    if history.among == "expected":
        # Here nobody on record stands in for residents, and `history_notes` says what does.
        notes = tuple(one for one in notes if getattr(one, "code", "") != "plan.residents_unknown")
    return replace(plan, notes=(*history_notes(history), *notes))


def people_of(history: RecordHistory, tests: int) -> Floats:
    """The residents. If they are not known, people are taken to live where those on record do."""
    if history.residents is not None:
        return history.residents
    weights = history.weekly().exposure.sum(axis=0) + 1
    return np.asarray(max(_PEOPLE_A_TEST * tests, _LEAST_PEOPLE) * weights / weights.sum())


def history_notes(history: RecordHistory) -> Iterator[Message]:
    """What the reader should know of how the records were taken."""
    if history.among == "expected":
        yield Message(
            "table_plan.cases_alone",
            "There are no tests, controls or residents to compare the cases with, so the plan "
            "goes by the number of cases and favours large areas. Give the polygons a column "
            "population.",
        )
    yield from population_notes(history)
    if history.step == "none":
        yield Message("table_plan.undated", "The table has no dates, so it is taken as one period.")
    yield from _thin_end(history)


def population_notes(history: RecordHistory) -> Iterator[Message]:
    if history.residents is None:
        return
    if (unknown := np.isnan(history.stated_residents)).any():
        yield Message(
            "table_plan.unknown_populations",
            "Areas with no population, which are taken to be of middling size: {n} ({names}).",
            n=int(unknown.sum()),
            names=_some_names(history, np.flatnonzero(unknown).tolist()),
        )
    empty = np.unique(history.area[(history.residents[history.area] == 0) & (history.cases > 0)])
    if len(empty):
        yield Message(
            "table_plan.nobody_lives",
            "Areas that have cases but a population of 0, and so get no tests: {n} ({names}).",
            n=len(empty),
            names=_some_names(history, empty.tolist()),
        )


def _thin_end(history: RecordHistory) -> Iterator[Message]:
    """A wrong date on many rows, or an unfinished week, leaves the last weeks nearly empty."""
    weeks, days = history.weeks, np.unique(history.day[history.day > 0])
    rows = history.by_week(np.ones_like(history.day), min(weeks, _USUAL_WEEKS + 1)).sum(axis=1)
    if weeks > _USUAL_WEEKS and not rows[-1 - _USUAL_WEEKS // 2 : -1].any():
        before = days[days <= history.last - 7][-1]
        yield Message(
            "table_plan.gap",
            "There is no row between {before} and {after}, so those weeks count as having no "
            "cases. Check the dates of the last rows.",
            before=date.fromordinal(before),
            after=date.fromordinal(days[days > before][0]),
        )
    elif weeks > 1 and not history.notified.any():
        usual = np.median(rows[:-1])
        if usual >= _LEAST_USUAL_ROWS and 5 * rows[-1] < usual:
            yield Message(
                "table_plan.thin_last_week",
                "The last week has {n} {n|row|rows}, where the weeks before have about {usual}. "
                "Check that it is complete, and that its dates are right.",
                n=int(rows[-1]),
                usual=int(usual),
            )


def _some_names(history: RecordHistory, numbers: list[int]) -> str:
    labels = history.areas.labels
    return listed([labels[at] for at in numbers[:_MOST_NAMED]])


def _scanned_weeks(history: RecordHistory, runner: Runner) -> ScanResult | None:
    """The zones as a city's night finds them, from whichever comparisons the records allow."""
    days = history.last - 7 * SCANNED_WEEKS + 1, history.last
    records = _case_records(history, days[0] - PAST_DAYS)
    comparisons = official_comparisons(records, days, history.residents, None)
    if not comparisons:
        return None
    settings = ScanSettings()
    level = shared_level(settings.alpha, settings.replicates, [one.against for one in comparisons])
    scans = NightScans(
        records=records,
        days=days,
        main=None,
        others=[scanned(one, settings, level, runner) for one in comparisons],
        of_tests=history.compared is not None,
    )
    nothing = conclude(ScanBasis(scans.others[0].locations, settings), [], ())
    return with_evidence(nothing, scans, judge_night(scans))


def _without_the_rise(counts: WeeklyCounts, zone: Bools) -> WeeklyCounts:
    """Cut a zone's last weeks to what its own past suggests.

    An artefact explains a zone's rise, and not its usual level. A place that always had many cases
    is still a good place to look.
    """
    now, before = (
        slice(-SCANNED_WEEKS, None),
        slice(-SCANNED_WEEKS - PAST_DAYS // 7, -SCANNED_WEEKS),
    )
    parts = (now, zone), (before, zone), (now, ~zone), (before, ~zone)
    rise = OwnPast(*(float(counts.cases[weeks][:, where].sum()) for weeks, where in parts))
    if rise.excess <= 0:
        return counts
    cases, exposure = counts.cases.copy(), counts.exposure.copy()
    cases[now, zone] *= rise.expected / rise.now
    if counts.is_share:
        exposure[now, zone] *= rise.expected / rise.now
    return replace(counts, cases=cases, exposure=exposure)


def _case_records(history: RecordHistory, first_day: int) -> CaseRecords:
    kept = (history.day >= first_day) & (history.cases + history.others > 0)
    size = int(kept.sum())
    return CaseRecords(
        areas=history.areas,
        lonlat=np.full((size, 2), np.nan),
        area=history.area[kept],
        day=history.day[kept],
        cases=history.cases[kept],
        discarded=history.others[kept],
        confirmed=history.confirmed[kept],
        # A whole week's notifications under one date would look like a backlog.
        notified=history.notified[kept] * (history.step == "day"),
        shares_home=np.zeros(size, bool),
        records=np.full(size, "", object),
        persons=np.full(size, "", object),
    )
