"""The rows of one disease. Several diseases are never added up unless the user asks."""

import numpy as np

from atalaia.core.messages import Message
from atalaia.ingest.records.outcomes import DISEASES
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, listing, quoted, squeezed

# The last three are read only here.
DISEASE_COLUMNS = ("disease", "syndrome", "id_agravo", "agravo", "doenca")


def disease_name(text: str) -> str:
    """
    >>> disease_name("A92.0"), disease_name("Dengue"), disease_name("covid_like")
    ('chikungunya', 'dengue', 'covidlike')
    """
    name = squeezed(text)
    return DISEASES.get(name.replace("_", ""), name)


def one_disease(table: Table, wanted: str | None) -> tuple[Table, str | None]:
    """The rows of the disease that is wanted, or of the only one, and its name in the file."""
    if (column := next(filter(table.has, DISEASE_COLUMNS), None)) is None:
        return table, None
    codes, cells = table.distinct(column)
    names = np.array(["" if cell in MISSING else disease_name(cell) for cell in cells], object)
    found = sorted(set(names) - {""})
    chosen = disease_name(wanted or "")
    if chosen in found:
        # In a file of several diseases, a row that names none could be of any.
        others = (names != chosen) & ((names != "") | (len(found) > 1))
        cause = Message("one_disease.other", "their disease is not {name}.", name=quoted(wanted))
        return table.leave_out(others[codes], cause), chosen
    if len(found) > 1 or (chosen and found and found[0] in DISEASES):
        shown = {
            name: name if name in DISEASES else cell
            for name, cell in zip(names, cells, strict=True)
        }
        table.fail(
            Message(
                "one_disease.which",
                "the column {header} holds {names}. Give --disease with one of these. To count "
                "every row, give --ignore {header}.",
                header=quoted(table.header(column)),
                names=listing((shown[name] for name in found), most=8),
            )
        )
    return table, next(iter(found), None)
