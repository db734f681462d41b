"""What the metapopulation model takes from a disease, from the nowcast and from the forecast."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from atalaia.core.errors import TooLittleDataError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas
from atalaia.monitor.weekly.forecast import forecast
from atalaia.monitor.weekly.history import CaseHistory
from atalaia.monitor.weekly.model import LEVELS, MEDIAN, WEEKS_AHEAD, TrackRecord
from atalaia.monitor.weekly.nowcast import nowcast
from atalaia.monitor.weekly.outlook import Nowcast
from atalaia.settings.diseases import Disease
from atalaia.sim.metapopulation.course import (
    CasesAhead,
    course_of,
    estimate_relaxation,
    unchanged_cases,
)
from atalaia.sim.metapopulation.region import Region, fitted_region
from atalaia.sim.metapopulation.study import ByAge, MetapopulationStudy

FROM_NOWCAST = Message(
    "metapopulation.from_nowcast", "The last weeks' cases are corrected for reporting delay."
)
_NO_FORECAST = Message(
    "metapopulation.no_forecast",
    "The cases are too few weeks for a forecast, so the first weeks assume no change.",
)
_NO_MOSQUITOES = Message(
    "metapopulation.no_vector",
    "The model has no mosquitoes. Read a cut in contacts as a cut in transmission, such as vector "
    "control gives. Isolating people does not give it.",
)


def with_disease(study: MetapopulationStudy, disease: Disease) -> MetapopulationStudy:
    """The disease supplies each value that the study's [disease] leaves out."""
    own = {name: getattr(study.disease, name) for name in study.disease.model_fields_set}
    known: dict[str, object] = {"fatality": disease.fatality or ByAge(young=0, elderly=0)}
    if disease.recovery_weeks:
        known["recovery_weeks"] = disease.recovery_weeks
    elif disease.serial_interval:
        known["recovery_weeks"] = max(disease.serial_interval.mean_days / 7, 1)
    notes = study.notes
    if disease.vector_borne:
        known["exposure"] = ByAge(young=1, elderly=1)
        notes += (_NO_MOSQUITOES,)
    return study.model_copy(
        update={"disease": study.disease.model_copy(update=known | own), "notes": notes}
    )


def knows_fatality(study: MetapopulationStudy, disease: Disease) -> bool:
    """`study` is as it was written, before `with_disease`."""
    return disease.fatality is not None or "fatality" in study.disease.model_fields_set


def region_from_cases(
    study: MetapopulationStudy,
    areas: Areas,
    people: Floats,
    elderly: Floats,
    daily: Floats,
    day: date,
    history: CaseHistory,
    *,
    with_record: bool,
) -> Region:
    """`daily` is by area and day, up to `day`. Its last day is also the history's last.

    Relaxing growth starts at the end of the history's last whole week, as the forecast does.
    """
    now = nowcast(history, with_record=False)
    elapsed = history.as_of - history.last_start + 1
    notes: list[Message] = []
    if now is not None:
        daily = _with_late_cases(daily, now, elapsed)
        notes.append(FROM_NOWCAST)
    if not study.relaxes:
        region = fitted_region(study, areas, people, elderly, daily, day)
        return replace(region, notes=(*notes, *region.notes))
    if history.has_open_week:
        daily, day = daily[:, :-elapsed], day - timedelta(elapsed)
    region = fitted_region(study, areas, people, elderly, daily, day)
    weekly = history.by_week()
    in_areas = 1 - weekly[-8:, -1].clip(0).sum() / max(weekly[-8:].clip(0).sum(), 1)
    try:
        found = forecast(history, now, with_record=with_record)
        ahead = CasesAhead(
            LEVELS, found.quantiles[:, : len(people)], in_areas * found.quantiles[:, -1]
        )
        notes += _record_notes(found.area_record) if with_record else []
    except TooLittleDataError:
        ahead = unchanged_cases(daily[:, -7:].sum(axis=1).clip(0), LEVELS, WEEKS_AHEAD)
        notes.append(_NO_FORECAST)
    if history.has_open_week:  # week 1 cannot have fewer cases than it has had already
        patches = ahead.patches.copy()
        patches[0] = np.maximum(patches[0], weekly[-1, :-1, None])
        ahead = replace(ahead, patches=patches)
    settled = history.week_count - max(now.incomplete if now else 0, history.has_open_week)
    relaxation = estimate_relaxation(weekly.sum(axis=1)[: max(settled, 0)])
    if study.fit.relaxation is not None:
        relaxation = relaxation._replace(kept=1 - study.fit.relaxation)
    course = course_of(ahead, relaxation, study.fit.under_reporting)
    return replace(region, notes=(*notes, *region.notes)).following(course)


def _with_late_cases(daily: Floats, now: Nowcast, elapsed: int) -> Floats:
    """The cases that the nowcast expects are spread evenly over the past days of their week.

    Small areas' medians would add up to too little. So the region's median is shared out among the
    areas, in proportion to their means.
    """
    daily, means = daily.copy(), now.draws.mean(axis=0)
    weekly = means[:, : len(daily)] * now.quantiles[:, -1:, MEDIAN] / means[:, -1:].clip(1e-9)
    for back, expected in enumerate(weekly[::-1]):
        first = daily.shape[1] - elapsed - 7 * back
        if days := (week := daily[:, max(first, 0) : max(first + 7, 0)]).shape[1]:
            week += (expected * days / 7 - week.sum(axis=1)).clip(0)[:, None] / days
    return daily


def _record_notes(record: TrackRecord | None) -> list[Message]:
    if record is None:
        return [
            Message(
                "metapopulation.no_record",
                "The past is too short to test the forecast that the first weeks follow.",
            )
        ]
    notes = [
        Message(
            "metapopulation.record",
            "In {n} past {n|week|weeks}, the error of the forecast that the first weeks follow "
            "was {ratio:.2f} times that of assuming no change. Its 90% bands held {held:d}% of the "
            "counts.",
            n=record.weeks,
            ratio=record.score_ratio,
            held=round(100 * record.held_90),
        )
    ]
    if record.score_ratio > 1:
        notes.append(Message("metapopulation.worse", "It has done worse than no change."))
    return notes
