"""The rows of one disease. Several diseases are never added up unless the user asks."""

import numpy as np

from atalaia.ingest.hints import illness_in
from atalaia.ingest.records.diseases import disease_name as disease_name
from atalaia.ingest.records.diseases import known_diseases, read_diseases
from atalaia.ingest.records.selection import (
    DiseaseChoice,
    each_case_once,
    is_about_diseases,
    other_disease,
    which_disease,
)
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import quoted

# The last three are read only here.
DISEASE_COLUMNS = ("disease", "syndrome", "id_agravo", "agravo", "doenca")


def one_disease(table: Table, wanted: str | None) -> tuple[Table, str | None]:
    """Each case of the disease that is wanted, or of the only one, and its name in the file."""
    table, name = _rows_of(table, wanted or table.reading.disease)
    return each_case_once(table), name


def _rows_of(table: Table, wanted: str | None) -> tuple[Table, str | None]:
    if (column := next(filter(table.has, (*DISEASE_COLUMNS, "diagnosis")), None)) is None:
        return _by_status(table, wanted), None
    rows, known = read_diseases(table, column), known_diseases(table)
    notified, final = (
        sorted({rows.names[at] for at in np.unique(places)} - {""})
        for places in (rows.notified, rows.final)
    )
    labels = dict(zip(rows.names, rows.labels, strict=True))
    illnesses = {name if name in known else illness_in(labels[name]) for name in final} - {None}
    if column == "diagnosis" and not is_about_diseases(table) and len(illnesses) < 2:
        return table, None
    chosen = disease_name(wanted or "", known)
    if chosen not in final and (len(notified) > 1 or (chosen and known.keys() & notified)):
        table.fail(which_disease(quoted(table.header(column)), [labels[name] for name in final]))
    if not notified:
        return table, None
    # A file of one disease loses the rows that were confirmed as another.
    name = chosen if chosen in final else notified[0]
    # In a file of several diseases, a row that names none could be of any.
    others = ~rows.are(name) & ~(rows.are("") & (notified == [name]))
    return table.leave_out(others, other_disease(wanted if name == chosen else name)), name


def _by_status(table: Table, wanted: str | None) -> Table:
    """A file that names no disease may still classify its rows as one or another."""
    rows = read_diseases(table, "status")
    named = {rows.names[at] for at in np.unique(rows.final)} - {""}
    if len(named) < 2:
        return table
    choice = DiseaseChoice(wanted)
    choice.conclude(table := choice.rows(table), pooled=True)
    return table
