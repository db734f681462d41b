"""A column of values or of data sets that also says who is a case."""

from dataclasses import replace

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted
from atalaia.ingest.reading import Reading
from atalaia.ingest.records.codes import meaning_of
from atalaia.ingest.records.meanings import RESULTS, STATUSES
from atalaia.ingest.records.outcomes import CONTROL, WITHDRAWN
from atalaia.ingest.records.selection import is_line_list
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import quoted

_MEANINGS = {"status": STATUSES, "result": RESULTS}
_NO_CASE = (CONTROL, WITHDRAWN)


def with_outcomes(table: Table, name: str) -> Table:
    """A status or a result that rules people out still does so when it is also read as `name`.

    A status such as "mild" or "dead" rules nobody out, and is only a category.
    """
    found = table.layout.found
    if not table.has(name) or found[name] in map(found.get, _MEANINGS):
        return table
    header, cells = table.header(name), list(filter(None, table.distinct(name)[1]))
    usual = Wanted(Reading(profile="none")).layout(table.source, [header]).found
    is_told = table.reading.case_values or table.reading.control_values
    for ours, meanings in _MEANINGS.items():
        is_free = ours in usual and not table.has(ours) and is_line_list(table)
        if is_free and (is_told or any(meaning_of(one, meanings) in _NO_CASE for one in cells)):
            layout = replace(table.layout, found=found | {ours: found[name]})
            frame = table.frame.assign(**{ours: table.frame[name]})
            return replace(table, frame=frame, layout=layout)
    if not any(map(table.has, _MEANINGS)):
        # A number or a short code could mean anything under another header.
        words = (one for one in cells if len(one) > 3 and one[0].isalpha())
        if word := next((w for w in words if meaning_of(w, STATUSES | RESULTS) in _NO_CASE), None):
            table.account.warn(
                Message(
                    "shared_outcomes.counted",
                    "The rows with {word} in the column {header} are counted like the others. If "
                    "they are not cases, take them out of the file.",
                    word=quoted(word),
                    header=quoted(header),
                )
            )
    return table
