"""Adding or updating the residents of a city that is already set up."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.geo.territory import Territory
from atalaia.ingest.places.area_populations import (
    area_column,
    describe_given,
    is_by_area,
    read_area_populations,
)
from atalaia.ingest.places.census import read_census
from atalaia.ingest.places.census_file import open_census
from atalaia.ingest.places.homes import city_area_names
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import NO_ROWS, Table, read_valid_rows
from atalaia.ingest.values.text import listing
from atalaia.settings.home import Folder
from atalaia.store import area_changes
from atalaia.store import city as stored_city
from atalaia.store.batches import Loaded
from atalaia.workflows.imports import Imported, ImportJob, open_import
from atalaia.workflows.steady import POPULATIONS_CHANGED, mark_every_run

_FAR_RATIO = 2


def import_population(
    file: File,
    home: Folder = None,
    *,
    dry_run: bool = False,
    reading: Reading | None = None,
    crs: str | int | None = None,
    refused: File | None = None,
    area_key: str | None = None,
) -> Imported:
    """Load residents by area, or by census tract, grid square or point. The mask does not change.

    A table of `area` and `population`, or the areas' own polygons, updates the areas that it names.
    `area_key` says that the file is one of those, and which column names the areas. Any other file
    replaces the city's tracts. `crs` is for columns x and y, or a layer that states no system.
    A faulty row raises `InputError`, unless the `reading` has `bad_rows="refuse"`.
    """
    with open_import(file, home, dry_run, reading, refused) as job:
        return load_population(job, area_key, crs)


def load_population(job: ImportJob, area_key: str | None, crs: str | int | None) -> Imported:
    reading = job.reading or Reading()
    if area_key is not None:
        reading = replace(reading, columns={**reading.columns, "area": area_key})
    table = open_census(job.file, reading, job.extra)
    if not table.rows:
        table.fail(NO_ROWS)
    names = city_area_names(job.city.intake, reading)
    column = area_column(table, names, job.city.settings.area_key)
    if area_key is None and not is_by_area(table, names, column):
        return _load_tracts(job, table, crs)
    territory = job.city.stored.territory
    if territory.areas is None:
        raise InputError(
            Message(
                "populations.no_areas",
                "The city has no areas yet. Load its areas first, or give residents by tract.",
            )
        )
    people = read_valid_rows(
        table,
        lambda part: read_area_populations(
            part, names, territory.register, "area" if area_key else column or "area"
        ),
        reading.bad_rows == "refuse",
    )

    def load() -> Loaded:
        area_changes.begin(job.connection, job.city.stored)
        area_changes.set_populations(job.connection, people)
        if any(_before(territory, id) != now for id, now in people.items()):
            mark_every_run(job.connection, POPULATIONS_CHANGED)
        return _all_used(table)

    return job.store(table, "population", load, lambda: _describe(territory, people))


def _load_tracts(job: ImportJob, table: Table, crs: str | int | None) -> Imported:
    own = stored_city.own_populations(job.connection)
    census = read_census(table, job.city.stored.territory, own, crs=crs)

    def load() -> Loaded:
        area_changes.begin(job.connection, job.city.stored)
        stored_city.replace_tracts(job.connection, census.tracts)
        mark_every_run(job.connection, POPULATIONS_CHANGED)
        return _all_used(table)

    notes = [
        *census.notes,
        Message(
            "imports.same_mask", "These replace any earlier residents. The mask does not change."
        ),
    ]
    if kept := int((~np.isnan(own)).sum()):
        notes.append(
            Message(
                "populations.own_are_kept",
                "An area that has a population of its own keeps it, and does not take the sum of "
                "its tracts. Such areas: {n}.",
                n=kept,
            )
        )
    return job.store(table, "population", load, lambda: tuple(notes))


def _all_used(table: Table) -> Loaded:
    account = table.account
    return Loaded(read=account.read, stored=account.used, unchanged=0, withdrawn=0, not_found=0)


def _before(territory: Territory, id: int) -> float:
    """An area's present population, or NaN."""
    known = territory.populations
    return np.nan if known is None else float(known[territory.register.numbers[id]])


def _describe(territory: Territory, people: Mapping[int, float]) -> tuple[Message, ...]:
    register = territory.register
    before = {id: _before(territory, id) for id in register.ids}
    after = before | dict(people)
    lines = describe_given(
        [register.areas[id].label for id in after], np.array(list(after.values())), len(people)
    )
    if far := [
        register.areas[id].label
        for id, now in people.items()
        if now > _FAR_RATIO * before[id] or before[id] > _FAR_RATIO * now
    ]:
        lines.append(
            Message(
                "populations.far",
                "Warning: in these areas the population is more than doubled or halved, so check "
                "that the right column was read: {areas}.",
                areas=listing(far),
            )
        )
    return tuple(lines)
