"""Rows that were placed by address, made ready for a scan. No exact home goes beyond here."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from atalaia.core.messages import Message
from atalaia.core.types import Floats, Ints
from atalaia.geo.areas import ids_and_labels
from atalaia.ingest.addresses.file_places import AddressedPlaces
from atalaia.ingest.addresses.ground import AddressGround, areas_holding
from atalaia.ingest.places.row_places import PlaceReader
from atalaia.ingest.places.written_positions import has_points
from atalaia.ingest.scans.populations import with_censuses
from atalaia.ingest.scans.timing import Strata
from atalaia.ingest.table import Table
from atalaia.scan.rows import UNDATED, Rows

GRID_DEGREES = 0.001  # about 110 m
_MOST_SQUARES = 5000
# This sets the scale of the rates that are shown. It has no effect on which clusters are found.
_PEOPLE_A_DWELLING = 3.0


def by_address(
    table: Table, rows: Rows, reader: PlaceReader, censuses: Table | None, strata: Strata
) -> Rows:
    """The rows without their exact homes, and with the people at risk if they lack them."""
    assert isinstance(reader, AddressedPlaces)
    if censuses is not None:
        is_by_area = rows.areas is not None and not has_points(censuses)
        rows = _in_their_areas(rows) if is_by_area else _on_a_grid(rows)
        return with_censuses(rows, censuses, reader, strata)
    if rows.model != "poisson" or rows.population.any():
        return _on_a_grid(rows)
    if rows.strata is not None:
        table.fail(
            Message(
                "populations.covariates",
                "covariates need the population of each group. Give --population FILE.",
            )
        )
    residents = reader.polygons.populations if reader.polygons else None
    return _against_dwellings(table, rows, reader.ground, residents)


def _on_a_grid(rows: Rows) -> Rows:
    """Everyone moves to the nearest node of one grid, whether they are a case or a control."""
    labels = ids_and_labels(rows.areas, areas_holding(rows.areas, rows.xy))[1]
    return replace(rows, xy=_snapped(rows.xy, GRID_DEGREES), labels=labels)


def _in_their_areas(rows: Rows) -> Rows:
    """For a table of populations that is given by area."""
    assert rows.areas is not None
    area_of = areas_holding(rows.areas, rows.xy)
    ids, labels = ids_and_labels(rows.areas, area_of)
    return replace(rows, xy=rows.areas.centres()[area_of], area_of=area_of, ids=ids, labels=labels)


def _against_dwellings(
    table: Table, rows: Rows, ground: AddressGround, residents: Floats | None
) -> Rows:
    """Cases and the people at risk, in the squares of one grid.

    An area's `residents` are shared among its dwellings.
    """
    homes = ground.homes_among(np.flatnonzero((ground.area_of >= 0) | (ground.areas is None)))
    area, weights = ground.area_of[homes], np.full(len(homes), _PEOPLE_A_DWELLING)
    if residents is not None and (residents[area] > 0).all():
        weights = residents[area] / np.bincount(area)[area]
        note = Message(
            "addresses.against_residents",
            "The cases are compared with each area's residents, shared among its dwellings.",
        )
    else:
        note = Message(
            "addresses.against_dwellings",
            "The cases are compared with the directory's dwellings, each taken as {n} people. "
            "The file must hold the cases of every place that the directory covers.",
            n=_PEOPLE_A_DWELLING,
        )
    table.account.warn(note)
    step, square, centres = _squares(ground.directory.lonlat[homes])
    # A case at a shop may be in a square with no dwelling, and goes to the nearest that has one.
    own = np.asarray(KDTree(centres).query(_snapped(rows.xy, step))[1])
    area_of = np.empty(len(centres), np.int64)
    area_of[square] = area
    labels = ids_and_labels(rows.areas, area_of)[1]
    people = Rows(
        "poisson",
        rows.space,
        centres,
        np.zeros(len(centres), np.int64),
        np.bincount(square, weights).astype(float),
        [str(number + 1) for number in range(len(centres))],
        labels,
        rows.areas,
    )
    if rows.days is None:
        cases = np.bincount(own, rows.cases, len(centres)).astype(np.int64)
        return replace(people, cases=cases)
    ids, labels = [people.ids[one] for one in own], [labels[one] for one in own]
    dated = replace(rows, xy=centres[own], ids=ids, labels=labels)
    return dated.joined(replace(people, days=np.full(len(centres), UNDATED)))


def _squares(lonlat: Floats) -> tuple[float, Ints, Floats]:
    """The finest grid that keeps a scan short: its step, each point's square, and their centres."""
    step = GRID_DEGREES
    while True:
        square, nodes = pd.factorize(_snapped(lonlat, step) @ [1, 1j])
        if len(nodes) <= _MOST_SQUARES:
            return step, square, np.column_stack([nodes.real, nodes.imag])
        step += GRID_DEGREES / 2


def _snapped(lonlat: Floats, step: float) -> Floats:
    return np.asarray((np.round(lonlat / step) * step).round(6))
