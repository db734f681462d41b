"""The municipality of each row, in a table whose neighbourhoods may be those of several."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.ingest.layouts.labels import code_and_name
from atalaia.ingest.places.gazetteer import ibge_code
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import MISSING, as_text, quoted, squeezed


def of_one_town(table: Table, column: str, seen: set[str]) -> Table:
    """The rows of the municipality that was asked for. If none was, they must all be of one.

    `column` names the areas. `seen` gathers the municipalities of the file's parts.
    """
    wanted = table.reading.municipality
    codes, cells = table.distinct("municipality")
    towns = np.array([_town(cell) for cell in cells], object)
    is_code = np.array([bool(_code(cell)) for cell in cells], bool)[codes]
    given = (towns != "")[codes]
    if coded := 2 * is_code.sum() > given.sum():
        table.refuse(
            given & ~is_code,
            Message("area_names.not_a_code", "municipality is not an IBGE code."),
            "municipality",
        )
    if wanted is not None:
        if given.any() and coded != bool(ibge_code(wanted)):
            if coded:
                table.fail(
                    Message(
                        "area_names.give_code", "give --municipality as its IBGE code, as here."
                    )
                )
            table.fail(Message("area_names.give_name", "give --municipality as its name, as here."))
        table.refuse_empty(~given, "municipality")
        others = (towns != _town(wanted))[codes]
        return table.leave_out(
            others,
            Message(
                "area_names.other_municipality",
                "their municipality is not {wanted}.",
                wanted=quoted(wanted),
            ),
        )
    seen.update(filter(None, towns))
    same = table.layout.found[column] == table.layout.found["municipality"]
    if len(seen) > 1 and given.any() and not same:
        commonest = quoted(cells[np.bincount(codes, given).argmax()])
        table.fail(
            Message(
                "area_names.several_municipalities",
                "its people live in several municipalities, whose neighbourhoods may share "
                "names. Give --municipality with yours (the commonest is {commonest}), or "
                "with all.",
                commonest=commonest,
            )
        )
    return table


def refuse_shared_names(table: Table, column: str, is_name: Callable[[str], bool]) -> None:
    """Stop at the first row whose area was in another municipality before.

    If no municipality has two areas, the areas are regions that group them, and all is well.
    """
    cells = pd.DataFrame({"area": table.frame[column], "town": table.frame["municipality"]})
    pairs = cells.reset_index(drop=True).drop_duplicates().map(as_text)
    pairs = pairs[np.array(list(map(is_name, pairs["area"])), bool)]
    pairs = pairs.assign(area=pairs["area"].map(squeezed), town=pairs["town"].map(_town))
    pairs = pairs[pairs["town"] != ""].drop_duplicates()
    again = pairs["area"].duplicated()
    if again.any() and pairs["town"].duplicated().any():
        table.fail(
            Message(
                "area_names.namesakes",
                "its {header} is also that of an earlier row in another municipality, and the "
                "two would be added up. Give --municipality with yours, or with all.",
                header=quoted(table.header(column)),
            ),
            int(pairs.index[again][0]),
        )


def _code(text: str) -> str | None:
    """TabNet writes the name after the code."""
    return ibge_code(text) or ibge_code(code_and_name(text)[0])


def _town(text: str) -> str:
    return "" if text in MISSING else _code(text) or squeezed(text)
