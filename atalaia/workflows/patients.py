"""Finding a cluster's patients in the file that they came from. Nothing of the file is kept."""

from collections.abc import Hashable
from functools import partial
from pathlib import Path

from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.records.spelt_rows import with_aliases
from atalaia.ingest.table import read_valid_rows
from atalaia.store import access, case_versions
from atalaia.store import tracked_clusters as clusters
from atalaia.store.database import Connection
from atalaia.store.tracked_clusters import LineListEntry
from atalaia.workflows.aliased_load import remembered
from atalaia.workflows.city import City


def find_patients(
    city: City,
    connection: Connection,
    cluster: int,
    file: File,
    reading: Reading | None,
    syndrome: str | None,
    who: str | None,
) -> tuple[list[LineListEntry], dict[Hashable, str]]:
    """The line list with each person's `row` in the file, and the ids that those rows give."""
    people = clusters.line_list(connection, cluster, who)
    table = read_table(file, reading, list(filter(None, [city.settings.area_key])))
    intake = with_aliases(city.intake, remembered(connection))
    row_of: dict[str, Hashable] = {}
    for source in {one["source"] for one in people if one["outcome"] != "self-reported"}:
        reader = RecordReader(intake, source, [table].copy, reading, syndrome)
        batch = read_valid_rows(table, reader.cases, refuse=True)
        # A row without an id keeps its first id when its classification changes.
        moved = reader.alike.moves(partial(case_versions.outcomes, connection))
        ids = [moved.get(one, one) for one in batch.columns.get("id", ())]
        row_of |= dict(zip(ids, batch.rows, strict=True))
    for one in people:
        one["row"] = row_of.get(one["pseudonym"])
    rows = {one["row"] for one in people} - {None}
    detail = f"cluster {cluster}: {len(rows)} found in {Path(file).name}"
    access.audit(connection, "find_patients", detail, who)
    given = zip(table.rows, table.text("id"), strict=True) if table.has("id") else ()
    return people, {row: id for row, id in given if row in rows}
