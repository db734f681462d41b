"""The comparisons that are scanned beside an analysis's own, from the night's records."""

from dataclasses import replace

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.runner import Runner
from atalaia.geo.territory import Territory
from atalaia.monitor.evidence.comparisons import OFFICIAL, Against, Compared, Comparison
from atalaia.monitor.evidence.official import FEWEST_CASES, official_comparisons
from atalaia.monitor.evidence.records import PAST_DAYS, CaseRecords, inner_points
from atalaia.monitor.evidence.scanning import scanned
from atalaia.monitor.evidence.verdicts import NightScans, shared_level
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.settings.methods import Method
from atalaia.store.window import WindowRecords
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.population import ScannedPeople, choose, of_syndrome, once
from atalaia.workflows.night.windows import shaped

_TIMED_PERIOD_DAYS = 14
_STAND_INS = {
    "residents": Message(
        "comparisons.residents", "The cases were compared with residents instead."
    ),
    "past": Message(
        "comparisons.past",
        "The cases were compared with their own past instead, so the controls are earlier cases.",
    ),
    "tests": Message(
        "comparisons.tests", "Positive tests were compared with negative ones instead."
    ),
}


def scan_comparisons(
    job: AnalysisJob,
    window: WindowRecords,
    people: ScannedPeople,
    own: ScanResult | None,
    runner: Runner,
) -> NightScans:
    """`own` is the analysis's own scan. One in space and time is judged on its records alone."""
    method, territory = job.method, job.city.stored.territory
    first, last = (day.toordinal() for day in method.days(job.night))
    # The permutation model compares with its own window, and its checks must do the same.
    past_days = 0 if MODELS[method.model].cases_alone else PAST_DAYS
    period_days = min(method.window_days, _TIMED_PERIOD_DAYS) if method.time else method.window_days
    records = case_records(job, window.history, first - past_days, period_days)
    against = _own_comparison(method)
    others: list[Compared] = []
    if method.time is None:
        others = official_comparisons(
            records, (first, last), territory.populations, job.city.mixing, method.joins_areas
        )
        others = [one for one in others if own is None or one.against != against]
        if own or others:
            others += _among_volunteers(job, window, against == "volunteers" and own is not None)
    names = [one.against for one in others] + ([against] if own else [])
    level = shared_level(
        method.alpha, method.replicates, names, own is not None and against in OFFICIAL
    )
    main = None
    if own is not None:
        own_level = level if against in OFFICIAL and not method.recurrence_days else method.level
        compared = _compared(against, people, territory)
        main = Comparison(compared, own.basis.locations, list(own.clusters), own_level)
    newcomers = window.participants.loc[~window.participants["established"].astype(bool), "person"]
    return NightScans(
        records=records,
        days=(first, last),
        main=main,
        others=[
            scanned(
                replace(one, rows=shaped(one.rows, job)),
                method.side_scan(),
                method.alpha if one.against == "established" else level,
                runner,
            )
            for one in others
        ],
        of_tests=method.comparison == "tests",
        has_newcomers=bool(newcomers.isin(people.records[people.is_volunteer]).any()),
        penalty=method.penalty,
    )


def stand_in_result(scans: NightScans, method: Method, lack: str) -> ScanResult:
    """A result with no clusters, for a night when only the other comparisons could be made."""
    first = scans.others[0]
    return conclude(
        ScanBasis(first.locations, method.side_scan()), [], (lack, _STAND_INS[first.against])
    )


def case_records(
    job: AnalysisJob, history: pd.DataFrame, first_day: int, period_days: int
) -> CaseRecords:
    """The syndrome's official records in the city from a day on.

    A person is a case once, on their latest day as one. Someone who is tested again and again
    counts once in each period, or the earlier periods would seem to have had few tests.
    """
    own = of_syndrome(history[history["day"] >= first_day], job.city.settings, job.syndrome)
    own = own[own["inside"]]
    if job.method.comparison == "tests":
        own = own[own["tested"].astype(bool)]
    last = job.method.days(job.night)[1].toordinal()
    own = own.assign(period=(last - own["day"]) // period_days)
    is_case = (own["cases"] > 0) | job.method.count_discarded
    own = pd.concat([once(own[is_case]), own[~is_case]]).drop_duplicates(["person", "period"])
    cases, negatives, day, notified = (
        own[name].to_numpy(np.int64) for name in ("cases", "negatives", "day", "notified")
    )
    counts_all = job.method.count_discarded
    return CaseRecords(
        areas=job.city.stored.territory.areas,
        lonlat=own[["lon", "lat"]].to_numpy(float),
        area=own["area_id"].fillna(-1).to_numpy(np.int64),
        day=day,
        cases=cases + negatives if counts_all else cases,
        discarded=np.zeros_like(negatives) if counts_all else negatives,
        confirmed=cases * own["tested"].to_numpy(bool),
        notified=notified,
        shares_home=own["shares_home"].to_numpy(bool),
        records=own["record"].to_numpy(object),
        persons=own["person"].to_numpy(object),
    )


def _own_comparison(method: Method) -> Against:
    if method.comparison == "official_and_symptomatic":
        return "volunteers"
    if MODELS[method.model].has_controls:
        return "tests" if method.comparison == "tests" else "volunteers"
    return "residents" if MODELS[method.model].has_population else "past"


def _among_volunteers(job: AnalysisJob, window: WindowRecords, as_study: bool) -> list[Compared]:
    """Ill against well participants; and the study's scan again, if it counted any newcomers."""
    city, territory = job.city, job.city.stored.territory
    trusted = window.participants["established"].to_numpy(bool)
    established = replace(window, participants=window.participants[trusted])
    ill_against_well = job.method.model_copy(
        update={
            "model": "bernoulli",
            "comparison": "official_and_symptomatic",
            "trend": None,
            "combine": None,
            "known_risks": (),
        }
    )
    wanted: list[tuple[Against, WindowRecords, Method]] = [
        ("symptoms", replace(established, cases=window.cases[:0]), ill_against_well)
    ]
    if as_study and not trusted.all():
        wanted.append(("established", established, job.method))
    made = []
    for against, records, method in wanted:
        people = choose(records, territory, city.settings, job.syndrome, method, job.night)
        is_enough = min(people.inputs["cases"], people.inputs["controls"]) >= FEWEST_CASES
        if is_enough and (people.rows.xy != people.rows.xy[0]).any():
            made.append(_compared(against, people, territory))
    return made


def _compared(against: Against, people: ScannedPeople, territory: Territory) -> Compared:
    areas = territory.areas if people.by_area else None
    anchors = inner_points(areas)[people.area_of] if areas else None
    return Compared(
        against=against,
        rows=people.rows,
        days=people.days,
        records=people.records,
        persons=people.persons,
        spots=people.rows.xy if anchors is None else anchors,
        anchors=anchors,
    )
