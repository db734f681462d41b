"""Health units, where people can be tested."""

import numpy as np
import pandas as pd
import shapely

from atalaia.core.messages import Message
from atalaia.geo.territory import Territory
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.homes import exact_places
from atalaia.ingest.places.positions import Piles, refuse_far
from atalaia.ingest.records.identities import read_ids
from atalaia.ingest.table import Table
from atalaia.ingest.values.numbers import not_tests_cause, read_numbers
from atalaia.plan.model import Site
from atalaia.plan.options import MOST_TESTS

# A clinic, its pharmacy and its dentist may share a door; five units do not.
_PILE_SITES = 5


def read_sites(table: Table, territory: Territory, names: AreaNames) -> list[Site]:
    """Of rows with one id, the last. A unit far from the city is kept, and marked."""
    table = names.residents(table, ask=False)
    key = next(filter(table.has, ("id", "cnes", "name")), None)
    if key is None:
        table.missing(Message("site_rows.id_column", "the column id, cnes or name"))
    ids = read_ids(table, key, needed=True)
    if key == "cnes":  # which has seven digits, whether or not a spreadsheet kept its zeros
        ids = np.array([one.zfill(7) if one.isdigit() else one for one in ids], object)
    lonlat, areas = exact_places(table, names, personal=False)
    if (by_area := ~pd.isna(areas)).any() and territory.areas:
        middles = shapely.point_on_surface(territory.areas.shapes[areas[by_area].astype(int)])
        lonlat[by_area] = shapely.get_coordinates(middles)
    middle = shapely.get_coordinates(territory.boundary.centroid)
    reach = 2 + np.ptp(shapely.get_coordinates(territory.boundary), axis=0).max()
    refuse_far(table, lonlat, lambda points: (np.abs(points - middle) > reach).any(axis=1))
    capacities = np.full(len(ids), np.nan)
    if table.has("capacity"):
        capacities = read_numbers(table, "capacity", "count", blank_ok=True)
        bad = (capacities < 0) | (capacities % 1 > 0) | (capacities > MOST_TESTS)
        table.refuse(bad, not_tests_cause("capacity"), "capacity")
    labels = table.text("name") if table.has("name") else [""] * len(ids)

    piles = Piles(_PILE_SITES)
    piles.add(lonlat[~by_area], ids[~by_area], table.only(~by_area).rows)
    piled = piles.on_a_pile(lonlat) & ~by_area
    outside = territory.home_cells(lonlat) == territory.outside
    doubts = np.select([by_area, piled, outside], ["area", "placeholder", "outside"], "")
    sites = {
        one: Site(
            one,
            " ".join((label or one).split()),
            lon,
            lat,
            None if np.isnan(most) else int(most),
            doubt or None,
        )
        for one, label, (lon, lat), most, doubt in zip(
            ids, labels, lonlat.tolist(), capacities, doubts.tolist(), strict=True
        )
    }
    account = table.account
    account.duplicated += len(ids) - len(sites)
    account.warn(*piles.warnings(Message("site_rows.sites", "sites")))
    for doubt, remark in _DOUBTS.items():
        if count := sum(site.doubt == doubt for site in sites.values()):
            row = table.rows[int((doubts == doubt).argmax())]
            account.remarks[remark.with_values(row=str(row))] += count
    return list(sites.values())


_DOUBTS = {
    "placeholder": Message(
        "site_rows.on_placeholder",
        "Sites marked as on a placeholder point: {n}, from row {row}.",
        n=0,
        row="",
    ),
    "outside": Message(
        "site_rows.outside", "Sites marked as outside the city: {n}, from row {row}.", n=0, row=""
    ),
    "area": Message(
        "site_rows.by_area",
        "Sites with no position, put in the middle of their area: {n}, from row {row}.",
        n=0,
        row="",
    ),
}
