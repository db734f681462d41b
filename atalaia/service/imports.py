"""Loading files of cases and of reports."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from atalaia.city import open_city
from atalaia.ingest.delimited import read_parts
from atalaia.ingest.records import RecordReader
from atalaia.settings import DEFAULT_SOURCE
from atalaia.settings.home import Folder, Home
from atalaia.store import access, batches
from atalaia.store.batches import Kind, Loaded

ROWS_A_PART = 50_000


def import_cases(
    file: str | os.PathLike[str],
    home: Folder = None,
    *,
    source: str = DEFAULT_SOURCE,
    dry_run: bool = False,
) -> Loaded:
    """Add, correct or withdraw official cases from a CSV file: every row, or none."""
    return _import("cases", Path(file), home, source, dry_run)


def import_reports(
    file: str | os.PathLike[str],
    home: Folder = None,
    *,
    source: str = DEFAULT_SOURCE,
    dry_run: bool = False,
) -> Loaded:
    """Add a partner app's reports from a CSV file: every row, or none."""
    return _import("reports", Path(file), home, source, dry_run)


def _import(kind: Kind, path: Path, home: Folder, source: str, dry_run: bool) -> Loaded:
    def whole_column(name: str) -> Iterator[str]:
        for part in read_parts(path, ROWS_A_PART):
            yield from set(part.text(name))

    access.check_name(source)
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        reader = RecordReader(city.intake, source, whole_column)
        parts = map(getattr(reader, kind), read_parts(path, ROWS_A_PART))
        loaded = batches.load(connection, kind, source, parts, dry_run)
        if not dry_run:
            access.audit(connection, "import", f"{loaded.read} {kind} as {source} from {path.name}")
    return replace(loaded, notes=reader.notes())
