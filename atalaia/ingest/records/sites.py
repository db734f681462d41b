"""Health units, where people can be tested."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from atalaia.core.messages import Message, joined
from atalaia.geo.territory import Territory
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.homes import exact_places
from atalaia.ingest.places.positions import Piles, refuse_far
from atalaia.ingest.records.identities import read_ids
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import by_value, yes_or_no
from atalaia.ingest.values.numbers import not_tests_cause, read_numbers
from atalaia.ingest.values.text import MISSING, quoted
from atalaia.plan.options import MOST_TESTS
from atalaia.plan.site_list import LONGEST_ADDRESS, ListedSite, is_restricted

# A clinic, its pharmacy and its dentist may share a door; five units do not.
_PILE_SITES = 5

# Of each group, the first header that is there is read.
_ADDRESS = ("address", "endereco", "logradouro", "no_logradouro", "street", "rua")
_NUMBER = ("number", "numero", "nu_endereco", "num", "nro")
_SWITCHES = {"testing": ("testing", "testagem", "testa"), "public": ("public", "publico")}
# These are asked for only in a file of sites. In any other file an address is someone's home, and
# so it must stay an unknown column, which no reader keeps.
SITE_COLUMNS = (*_ADDRESS, *_NUMBER, *_SWITCHES["testing"], *_SWITCHES["public"])
_OF_PEOPLE = ("date", "onset", "notified", "participant", "symptoms", "result", "classi_fin")


def read_sites(table: Table, territory: Territory, names: AreaNames) -> list[ListedSite]:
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
        numbers = np.array(territory.register.counted_in)[areas[by_area].astype(int)]
        retired = Message("site_rows.retired_area", "its area is no longer one of the city's.")
        table.only(by_area).refuse(numbers < 0, retired)
        middles = shapely.point_on_surface(territory.areas.shapes[numbers])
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
    addresses = _addresses(table)
    testing, public = (_switch(table, headers) for headers in _SWITCHES.values())

    piles = Piles(_PILE_SITES)
    piles.add(lonlat[~by_area], ids[~by_area], table.only(~by_area).rows)
    piled = piles.on_a_pile(lonlat) & ~by_area
    outside = territory.home_cells(lonlat) == territory.outside
    doubts = np.select([by_area, piled, outside], ["area", "placeholder", "outside"], "")
    sites = {}
    for at, one in enumerate(ids):
        name = " ".join((labels[at] or one).split())
        given = {"address": addresses[at] or None, "testing": testing[at], "public": public[at]}
        is_open = not is_restricted(name)
        sites[one] = ListedSite(
            id=one,
            name=name,
            lon=float(lonlat[at, 0]),
            lat=float(lonlat[at, 1]),
            capacity=None if np.isnan(capacities[at]) else int(capacities[at]),
            doubt=doubts[at].item() or None,
            address=addresses[at],
            testing=is_open if testing[at] is None else bool(testing[at]),
            public=is_open if public[at] is None else bool(public[at]),
            stated=frozenset(field for field, value in given.items() if value is not None),
        )
    account = table.account
    account.duplicated += len(ids) - len(sites)
    account.warn(*piles.warnings(Message("site_rows.sites", "sites")))
    for doubt, remark in _DOUBTS.items():
        if count := sum(site.doubt == doubt for site in sites.values()):
            row = table.rows[int((doubts == doubt).argmax())]
            account.remarks[remark.with_values(row=str(row))] += count
    if closed := [
        f"{site.name} ({site.id})" if site.name != site.id else site.name
        for site in sites.values()
        if is_restricted(site.name) and not site.stated >= _SWITCHES.keys()
    ]:
        account.warn(
            Message(
                "site_rows.restricted",
                "These seem to be restricted units. Unless someone has said otherwise, plans do "
                "not use them and the public is not told of them: {sites}.",
                sites=joined(closed, ", "),
            )
        )
    return list(sites.values())


def _switch(table: Table, headers: Sequence[str]) -> list[bool | None]:
    """None where the file does not say."""
    return list(by_value(table, next(filter(table.has, headers), headers[0]), yes_or_no))


def _addresses(table: Table) -> list[str]:
    """The street, the number and the neighbourhood. Without a street there is no address."""
    street = next(filter(table.has, _ADDRESS), None)
    if street is None:
        return [""] * len(table.rows)
    if personal := next(filter(table.has, _OF_PEOPLE), None):
        table.account.warn(
            Message(
                "site_rows.maybe_people",
                "Addresses were not read, as the column {header} suggests a file of people. If it "
                "is of sites, give --ignore {header}.",
                header=quoted(table.header(personal)),
            )
        )
        return [""] * len(table.rows)
    names = filter(None, [street, next(filter(table.has, _NUMBER), None), "neighbourhood"])
    columns = [map(_tidy, table.text(name)) for name in names if table.has(name)]
    addresses = [_address(*cells) for cells in zip(*columns, strict=True)]
    table.refuse(
        np.array([len(one) > LONGEST_ADDRESS for one in addresses], bool),
        Message(
            "site_rows.long_address",
            "the address has over {most} characters.",
            most=LONGEST_ADDRESS,
        ),
        street,
    )
    return addresses


def _address(street: str, *others: str) -> str:
    """
    >>> _address("Rua do Sol", "12", "Centro"), _address("Rua do Sol, 12, Centro", "", "CENTRO")
    ('Rua do Sol, 12, Centro', 'Rua do Sol, 12, Centro')
    """
    there = [part.strip().casefold() for part in re.split(",| - ", street)[1:]]
    return street and ", ".join(
        [street, *(one for one in others if one and one.casefold() not in there)]
    )


def _tidy(cell: str) -> str:
    """The national register of health units writes underscores for spaces."""
    spaced = "".join(one if one.isprintable() and one != "_" else " " for one in cell)
    return "" if cell in MISSING else " ".join(spaced.split())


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
