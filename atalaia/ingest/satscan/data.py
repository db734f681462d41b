"""SaTScan's data files as the rows of a scan."""

from collections.abc import Mapping

import numpy as np

from atalaia.core.messages import Message
from atalaia.ingest.satscan.censuses import check_populations, read_censuses
from atalaia.ingest.satscan.counts import Record, check_covariates, read_counts
from atalaia.ingest.satscan.job import SatscanJob
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.satscan.places import SatscanLocations, read_places
from atalaia.ingest.satscan.records import DataFile
from atalaia.scan.rows import PLACE_PEOPLE, UNDATED, Rows


def read_data(prm: Parameters, job: SatscanJob, files: Mapping[str, DataFile]) -> tuple[Rows, int]:
    """The rows, and how many covariates part them into strata. `files` go by their keys."""
    strict_places = not prm.whole("GeographicalCoordinatesCheckType", most=1)
    strict_days = not prm.whole("StudyPeriodCheckType", most=1)
    places = read_places(files["CoordinatesFile"], job.space.on_earth, strict_places)
    cases = read_counts(files["CaseFile"], places, job.calendar, strict_days)
    among: list[Record] = []  # the censuses or the controls
    if job.model == "poisson":
        among = read_censuses(files["PopulationFile"], places, job.calendar)
        check_populations(files["CaseFile"], cases, among, places)
    elif job.model == "permutation":
        check_covariates(files["CaseFile"], cases)
    else:
        among = read_counts(files["ControlFile"], places, job.calendar, strict_days)
        for file, records in ((files["CaseFile"], cases), (files["ControlFile"], among)):
            if any(any(record.covariates) for record in records):
                file.account.warn(
                    Message(
                        "satscan.bernoulli_covariates",
                        "The last columns of {file} were not used: as in SaTScan, the Bernoulli "
                        "model takes no covariates.",
                        file=file.name,
                    )
                )
    rows = _as_rows(job, places, cases, among)
    return rows, 0 if rows.strata is None else len(cases[0].covariates)


def _as_rows(
    job: SatscanJob, places: SatscanLocations, cases: list[Record], among: list[Record]
) -> Rows:
    """Each id also gets an empty row, so that it is a centre even if it has no record."""
    centres = [Record(0, place, 0, UNDATED, cases[0].covariates) for place in places.index.values()]
    _, place_of, amounts, days, groups, instants = zip(*centres, *cases, *among, strict=True)
    place, amount = np.array(place_of), np.array(amounts, float)
    is_among = np.arange(len(place)) >= len(centres) + len(cases)
    poisson = job.model == "poisson"
    population = amount * is_among if poisson else amount
    strata = None
    if job.model != "bernoulli" and cases[0].covariates:
        numbers = {group: number for number, group in enumerate(sorted(set(groups)))}
        strata = np.array([numbers[group] for group in groups])
    dates = len({record.day for record in among}) if poisson else 1
    crowded = (np.bincount(place, population) >= PLACE_PEOPLE * dates).tolist()
    names = list(places.index)
    timed = poisson or job.period.time is not None
    return Rows(
        model=job.model,
        space=job.space,
        xy=places.xy[place],
        cases=(amount * ~is_among).astype(np.int64),
        population=population,
        ids=[names[one] for one in place_of],
        labels=[names[one] if crowded[one] else "" for one in place_of],
        days=np.array(days) if timed else None,
        strata=strata,
        instants=np.array(instants) if poisson else None,
        vacant=is_among & (amount == 0) if poisson else None,
        period=job.period if timed else None,
    )
