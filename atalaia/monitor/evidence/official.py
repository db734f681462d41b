"""The comparisons that official records allow: with the own past, residents, and negative tests."""

from dataclasses import replace

import numpy as np

from atalaia.core.types import Bools, Floats, Ints
from atalaia.geo.areas import Areas, ids_and_labels
from atalaia.geo.residents import Mixing
from atalaia.geo.space import Sphere
from atalaia.monitor.evidence.comparisons import Against, Compared
from atalaia.monitor.evidence.records import CaseRecords, Days, inner_points
from atalaia.scan.rows import Rows

FEWEST_CASES, FEWEST_CONTROLS = 5, 10
# With more points than this, all are moved to the nodes of one grid, to keep the scan short.
_MOST_LOCATIONS = 5000
_FINEST_GRID_DEGREES = 0.001


def official_comparisons(
    records: CaseRecords,
    days: Days,
    populations: Floats | None,
    mixing: Mixing | None,
    by_area: bool = False,
) -> list[Compared]:
    """`populations` are those of the areas, which serve where there are no tracts.

    With `by_area`, even records that have a position are scanned by area.
    """
    possible = (
        _against_residents(records, days, populations, None if by_area else mixing),
        _against_past(records, days, by_area),
        _among_tests(records, days, by_area),
    )
    return [one for one in possible if one and (one.rows.xy != one.rows.xy[0]).any()]


def _against_past(records: CaseRecords, days: Days, by_area: bool) -> Compared | None:
    """Earlier cases are the controls. A place that always notifies more has more of both."""
    earlier = records.cases * (records.day < days[0])
    return _bernoulli("past", records, records.cases * records.during(days), earlier, by_area)


def _among_tests(records: CaseRecords, days: Days, by_area: bool) -> Compared | None:
    now = records.during(days)
    if 2 * records.confirmed[now].sum() < records.cases[now].sum():
        return None  # the tests say little about cases that were mostly never tested
    return _bernoulli("tests", records, records.confirmed * now, records.discarded * now, by_area)


def _bernoulli(
    against: Against, records: CaseRecords, cases: Ints, controls: Ints, by_area: bool
) -> Compared | None:
    kept = cases + controls > 0
    # If one record has only an area, all are scanned by area: docs/methods/privacy.md says why.
    areas = records.areas if by_area or np.isnan(records.lonlat[kept]).any() else None
    if areas:
        kept &= records.area >= 0
    if cases[kept].sum() < FEWEST_CASES or controls[kept].sum() < FEWEST_CONTROLS:
        return None
    area = records.area[kept]
    rows = Rows(
        "bernoulli",
        Sphere(),
        areas.centres()[area] if areas else _gathered(records.lonlat[kept]),
        cases[kept],
        (cases + controls)[kept].astype(float),
        *ids_and_labels(records.areas, area),
        areas=records.areas,
        area_of=area if areas else None,
        of_tests=against == "tests",
    )
    return _compared(against, rows, records, kept, inner_points(areas)[area] if areas else None)


def _against_residents(
    records: CaseRecords, days: Days, populations: Floats | None, mixing: Mixing | None
) -> Compared | None:
    kept = records.during(days) & (records.cases > 0)
    unit = np.full(len(kept), -1)
    if mixing and not np.isnan(records.lonlat[kept]).any():
        tracts = mixing.tracts
        units = Areas("tracts", tracts.keys, tracts.keys, tracts.shapes)
        people, area_of_unit = mixing.seen_people, tracts.area_of
        unit[kept] = tracts.holding(records.lonlat[kept])
    elif records.areas and populations is not None:
        units, people = records.areas, np.nan_to_num(populations)
        area_of_unit, unit = np.arange(len(people)), records.area
    else:
        return None
    kept &= (unit >= 0) & (people[unit] > 0)
    if records.cases[kept].sum() < FEWEST_CASES:
        return None
    # After the cases comes a row for each area or tract, which holds its residents.
    peopled = np.flatnonzero(people > 0)
    of_row = np.append(unit[kept], peopled)
    rows = Rows(
        "poisson",
        Sphere(),
        units.centres()[of_row],
        np.append(records.cases[kept], np.zeros(len(peopled), np.int64)),
        np.append(np.zeros(kept.sum()), people[peopled]),
        *ids_and_labels(records.areas, area_of_unit[of_row]),
        areas=units,
        area_of=of_row,
    )
    anchors, nobody = inner_points(units)[of_row], np.full(len(peopled), "", object)
    cases = _compared("residents", rows, records, kept, anchors)
    return replace(
        cases,
        days=np.append(cases.days, np.full(len(peopled), days[1])),
        records=np.append(cases.records, nobody),
        persons=np.append(cases.persons, nobody),
        spots=np.vstack([cases.spots, anchors[kept.sum() :]]),
    )


def _compared(
    against: Against, rows: Rows, records: CaseRecords, kept: Bools, anchors: Floats | None
) -> Compared:
    return Compared(
        against=against,
        rows=rows,
        days=records.day[kept],
        records=records.records[kept],
        persons=records.persons[kept],
        spots=records.spots[kept],
        anchors=anchors,
    )


def _gathered(lonlat: Floats) -> Floats:
    gathered, step = lonlat, _FINEST_GRID_DEGREES
    while len(np.unique(gathered @ [1, 1j])) > _MOST_LOCATIONS:
        gathered, step = np.round(lonlat / step) * step, step * 1.5
    return gathered
