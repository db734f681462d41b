"""Loading a city's directory of addresses."""

import numpy as np

from atalaia.core.messages import Message
from atalaia.geo.areas import Areas
from atalaia.ingest.addresses.directory import Directory
from atalaia.ingest.addresses.directory_file import read_directory
from atalaia.ingest.addresses.ground import areas_holding
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.values.text import listing
from atalaia.settings.home import Folder
from atalaia.store import address_directory
from atalaia.store.batches import Loaded
from atalaia.workflows.imports import Imported, open_import


def import_addresses(
    file: File,
    home: Folder = None,
    *,
    crs: str | int | None = None,
    dry_run: bool = False,
    reading: Reading | None = None,
    refused: File | None = None,
) -> Imported:
    """Replace the city's directory by a CNEFE file, or any table of street, number and position.

    Later imports place their rows by address. `crs` is that of the columns x and y. Faulty rows are
    listed in the file `refused`, unless `reading` has `bad_rows="stop"`.
    """
    with open_import(file, home, dry_run, reading, refused) as job:
        intake = job.city.intake
        directory, table = read_directory(file, reading or Reading(), crs, intake.far)
        account = table.account

        def load() -> Loaded:
            address_directory.save(job.connection, directory.packed())
            return Loaded(
                read=account.read, stored=account.used, unchanged=0, withdrawn=0, not_found=0
            )

        return job.store(table, "addresses", load, lambda: _notes(directory, intake.ground.areas))


def _notes(directory: Directory, areas: Areas | None) -> tuple[Message, ...]:
    notes = [
        Message(
            "addresses.imported",
            "The directory has {n} {n|address|addresses} on {streets} {streets|street|streets}. "
            "It replaces any earlier one. To place the stored cases by address too, import their "
            "files again.",
            n=len(directory.street),
            streets=len(np.unique(directory.street)),
        )
    ]
    reached = set(np.unique(areas_holding(areas, directory.lonlat)).tolist())
    if empty := [name for n, name in enumerate(areas.labels if areas else ()) if n not in reached]:
        notes.append(
            Message(
                "addresses.empty_areas",
                "It has no address in these areas, so their cases get no point: {names}.",
                names=listing(empty),
            )
        )
    return tuple(notes)
