"""SIDRA's other form, with a row for each value, as its API and the R package sidrar give it."""

from atalaia.core.errors import RowError
from atalaia.core.messages import Message
from atalaia.ingest.layouts.crosstab import Crosstab
from atalaia.ingest.layouts.grid import CellGrid, GridLine
from atalaia.ingest.layouts.headings import headings
from atalaia.ingest.layouts.labels import is_total
from atalaia.ingest.layouts.sidra import is_residents
from atalaia.ingest.phrases import at_row
from atalaia.ingest.values.text import squeezed

_PLACES = ("bairro", "subdistrito", "distrito", "municipio", "unidadedafederacao")
_TWICE = Message(
    "layouts.sidra_twice", "its place and year are in an earlier row too. In SIDRA, choose Total."
)


def find_sidra_list(grid: CellGrid) -> Crosstab | None:
    """The rows of totals, set out with a column for each year."""
    top = next((at for at, one in enumerate(grid.start[:2]) if "Valor" in one.texts), None)
    if top is None:
        return None
    header = grid.start[top]
    at = {squeezed(one): position for position, one in enumerate(header.texts)}
    place = next((one for one in _PLACES if one in at and f"{one}codigo" in at), None)
    if place is None or not {"ano", "variavel"} <= at.keys():
        return None
    rows = grid.lines()[top + 1 :]
    rows = [one for one in rows if is_residents(one.text(at["variavel"]))] or rows
    for column in at.values():
        rows = [one for one in rows if is_total(one.text(column))] or rows
    places: dict[str, dict[str, GridLine]] = {}
    for row in rows:
        by_year = places.setdefault(f"{row.text(at[place + 'codigo'])} {row.text(at[place])}", {})
        if by_year.setdefault(row.text(at["ano"]), row) is not row:
            raise RowError(at_row(grid.source, row.number), _TWICE, row.number, None)
    years = sorted({one.text(at["ano"]) for one in rows})
    body = []
    for label, by_year in places.items():
        texts = [
            label,
            *(by_year[one].text(at["valor"]) if one in by_year else "" for one in years),
        ]
        body.append(GridLine(min(one.number for one in by_year.values()), texts, texts))
    names = [header.texts[at[place]], *years]
    told = [at[one] for one in ("variavel", "unidadedemedida") if one in at]
    titles = ["", *(" ".join(map(one.text, told)) for one in rows[:1])]
    across = headings(names, "year", None)
    return Crosstab(grid, "SIDRA", titles, GridLine(header.number, names, names), body, across)
