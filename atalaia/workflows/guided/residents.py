"""A new city's file of populations, which has a row for each area or for each census tract."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.residents import Tracts
from atalaia.geo.territory import Territory
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.area_populations import read_area_populations
from atalaia.ingest.places.census import read_census
from atalaia.ingest.places.census_file import RESIDENTS, open_census
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.written_positions import holds_positions
from atalaia.ingest.reading import Decimal, Reading
from atalaia.ingest.table import NO_ROWS, check_enough, read_valid_rows
from atalaia.ingest.values.text import as_text, listing

Rows = Literal["areas", "tracts"]

_PEOPLE_HEADER = re.compile(r"pop|habitant|resident")
_PLAIN = Reading(profile="none")


@dataclass(frozen=True)
class ResidentsFile:
    """`people` and `area` are two of its `headers`. Tracts are placed by their shapes or points."""

    file: HeldFile
    headers: tuple[str, ...]
    rows: Rows
    people: str | None
    area: str | None
    decimal: Decimal | None = None


@dataclass(frozen=True, eq=False)
class ResidentsPreview:
    """`territory` has any populations by area."""

    territory: Territory
    tracts: Tracts | None
    notes: tuple[Message, ...]
    understood: tuple[Message, ...]

    @cached_property
    def by_area(self) -> Floats:
        if self.tracts is None:
            return np.asarray(self.territory.populations)
        count = self.territory.area_count
        return np.bincount(self.tracts.area_of + 1, self.tracts.people, count + 1)[1:].astype(float)


def open_residents(file: HeldFile, territory: Territory) -> ResidentsFile:
    """Its rows are taken for areas if one column names a different area in most of them."""
    headers = tuple(filter(None, read_table(file, _PLAIN).layout.headers))
    table = read_table(file, _PLAIN, headers)
    if not table.rows:
        table.fail(NO_ROWS)
    gazetteer = _gazetteer(territory)

    def areas_named(header: str) -> int:
        cells = table.frame[column_name(header)] if table.has(column_name(header)) else ()
        return len({gazetteer.find(as_text(one)) for one in set(cells)} - {None})

    area = max(headers, key=areas_named)
    by_name = {column_name(one): one for one in headers}
    likely = [*RESIDENTS, *filter(_PEOPLE_HEADER.search, by_name)]
    people = next((by_name[one] for one in likely if one in by_name), None)
    is_placed = table.has("lon", "lat") or table.has("x", "y") or holds_positions(table)
    by_area = 2 * areas_named(area) > len(table.rows) or not is_placed
    return ResidentsFile(file, headers, "areas" if by_area else "tracts", people, area)


def preview_residents(given: ResidentsFile, territory: Territory) -> ResidentsPreview:
    if given.people is None:
        raise InputError(
            Message("guided.which_population", "Choose the column that holds the populations.")
        )
    reading = replace(_PLAIN, columns={"population": given.people}, decimal=given.decimal)
    if given.rows == "areas":
        return _by_area(given, territory, reading)
    census = read_census(given.file, territory, territory.populations, reading)
    account = census.table.account
    notes = (*census.notes, *account.notes())
    understood = (account.balance(), *census.table.describe(profile=False))
    return ResidentsPreview(territory, census.tracts, notes, understood)


def _by_area(given: ResidentsFile, territory: Territory, reading: Reading) -> ResidentsPreview:
    columns = {**reading.columns, "area": given.area or ""}
    table = open_census(given.file, replace(reading, columns=columns))
    among = Message("homes.city_areas", "one of the city's")
    names = AreaNames(_gazetteer(territory), None, among)
    found = read_valid_rows(
        table, lambda part: read_area_populations(part, names, territory.register, "area"), True
    )
    check_enough(table)
    own = territory.populations
    people = np.full(territory.area_count, np.nan) if own is None else own.copy()
    people[list(found)] = list(found.values())
    known = ~np.isnan(people)
    notes = [
        Message(
            "guided.population",
            "The city has {people} residents in {n} {n|area|areas}.",
            people=round(people[known].sum()),
            n=int(known.sum()),
        )
    ]
    if territory.areas is not None and not known.all():
        notes.append(
            Message(
                "guided.areas_without_people",
                "These areas have no population: {areas}.",
                areas=listing(np.array(territory.areas.labels, object)[~known]),
            )
        )
    return ResidentsPreview(
        Territory(territory.boundary, territory.areas, people, territory.districts),
        None,
        (*notes, *table.account.notes()),
        (table.account.balance(), *table.describe(profile=False)),
    )


def _gazetteer(territory: Territory) -> Gazetteer:
    areas = territory.areas
    return Gazetteer(areas.keys, areas.names) if areas else Gazetteer([], [])
