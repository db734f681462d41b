"""Grouping the areas of a city that is already set up into health districts."""

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.districts import USUAL_COLUMNS, read_districts
from atalaia.ingest.places.homes import city_area_names
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import NO_ROWS, Table, read_valid_rows, the_column
from atalaia.ingest.values.text import listing, quoted
from atalaia.settings.home import Folder
from atalaia.store import area_changes
from atalaia.store import city as stored_city
from atalaia.store.batches import Loaded
from atalaia.workflows.ground import describe_districts
from atalaia.workflows.imports import Imported, ImportJob, open_import
from atalaia.workflows.steady import DISTRICTS_CHANGED, mark_every_run


def import_districts(
    file: File,
    home: Folder = None,
    *,
    district_key: str | None = None,
    dry_run: bool = False,
    reading: Reading | None = None,
    refused: File | None = None,
) -> Imported:
    """Replace the city's health districts by those of a table, or of a column of its polygons.

    `district_key` names that column, and by default is `district`. An area that the file leaves out
    is in no district. A faulty row raises `InputError`, unless `reading` has `bad_rows="refuse"`.
    """
    with open_import(file, home, dry_run, reading, refused) as job:
        return load_districts(job, district_key)


def load_districts(job: ImportJob, district_key: str | None) -> Imported:
    territory = job.city.stored.territory
    if (areas := territory.areas) is None:
        raise InputError(
            Message(
                "districts.no_areas",
                "Districts are groups of areas, and the city was set up without areas.",
            )
        )
    wanted = [district_key] if district_key else USUAL_COLUMNS
    table = read_table(job.file, job.reading, [*job.extra, *wanted])
    by_id = _read(job, table, district_key)
    districts = [by_id[id] for id in territory.register.ids]
    account = table.account

    def load() -> Loaded:
        area_changes.begin(job.connection, job.city.stored)
        stored_city.set_districts(job.connection, districts)
        if districts != territory.districts:
            mark_every_run(job.connection, DISTRICTS_CHANGED)
        return Loaded(read=account.read, stored=account.used, unchanged=0, withdrawn=0, not_found=0)

    next_run = Message(
        "districts.next_run", "These replace any earlier districts, from the next run on."
    )
    notes = (*describe_districts(areas, districts), next_run)
    return job.store(table, "districts", load, lambda: notes)


def _read(job: ImportJob, table: Table, district_key: str | None) -> list[str]:
    if not table.rows:
        table.fail(NO_ROWS)
    names = city_area_names(job.city.intake, table.reading)
    own_key = column_name(job.city.settings.area_key or "area")
    area = next(filter(table.has, ("area", own_key)), None) or names.column(table)
    if area is None:
        table.missing(the_column("area"))
    wanted = [column_name(district_key)] if district_key else USUAL_COLUMNS
    district = next((name for name in wanted if table.has(name) and name != area), None)
    if district is None:
        table.fail(
            Message(
                "districts.no_column",
                "it has no column {key} beside that of the areas. Give --district-key one of "
                "{headers}.",
                key=quoted(district_key or "district"),
                headers=listing(table.layout.headers),
            )
        )
    return read_valid_rows(
        table,
        lambda part: read_districts(part, names.gazetteer, area, district),
        table.reading.bad_rows == "refuse",
    )
