"""The rows of a table of cases that are to be read: of one disease, and each case once."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd

from atalaia.core.messages import Message, joined
from atalaia.core.types import Bools
from atalaia.ingest.hints import illness_in
from atalaia.ingest.records.diseases import disease_name, known_diseases, read_diseases
from atalaia.ingest.records.marks import marks
from atalaia.ingest.records.repeats import RepeatedRows
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import listing, quoted, squeezed

_COUNTS = ("cases", "positive", "controls", "tested", "population")


def is_line_list(table: Table) -> bool:
    """Whether it has no counts."""
    return not any(map(table.has, _COUNTS))


def select_cases(table: Table) -> Table:
    """A whole table, for an analysis that counts all its rows together."""
    choice = DiseaseChoice(table.reading.disease)
    table = each_case_once(choice.rows(table))
    choice.conclude(table, pooled=True)
    return table


def select_parts(parts: Iterable[Table], has_syndrome: bool) -> Iterator[Table]:
    """The parts of an import, where a profile stores each disease as its own syndrome."""
    repeats, choice = RepeatedRows(), None
    for part in parts:
        choice = choice or DiseaseChoice(part.reading.disease)
        yield each_case_once(choice.rows(part), repeats, is_stored=True)
    if choice:
        is_sorted = part.has("syndrome") or (part.layout.profile and part.has("disease"))
        choice.conclude(part, pooled=has_syndrome or not is_sorted)


def each_case_once(
    table: Table, repeats: RepeatedRows | None = None, is_stored: bool = False
) -> Table:
    """With `is_stored`, a marked row that has an id stays, to take out the record of that id."""
    if found := list(marks(table, "duplicate")):
        header, rows = found[0][0], np.any([rows for _, rows in found], axis=0)
        cause = Message(
            "selection.marked_duplicates",
            "Not counted, as the column {header} marks them as duplicates: {n}.",
            header=quoted(header),
            n=0,
        )
        table.account.remarks[cause] += int(rows.sum())
        if is_stored and table.has("id"):
            rows = rows & _has_unmarked_twin(table, rows)
        table.account.duplicated += int(rows.sum())
        table = table.only(~rows)
    if not (table.has("id") and is_line_list(table)):
        gone = np.zeros(len(table.rows), bool)
        for header, rows in marks(table, "withdrawn"):
            cause = Message(
                "selection.marked", "the column {header} withdraws them.", header=quoted(header)
            )
            table.account.left_out[cause] += int((rows & ~gone).sum())
            gone |= rows
        table = table.only(~gone)
    return (repeats or RepeatedRows()).without_repeats(table) if is_line_list(table) else table


def _has_unmarked_twin(table: Table, marked: Bools) -> Bools:
    if not marked.any():
        return marked
    names = [name for name in ("id", "notifier") if table.has(name)]
    keys = pd.MultiIndex.from_frame(table.frame[names])
    return np.asarray(keys.isin(keys[~marked]))


class DiseaseChoice:
    """Keeps the rows of the disease that is wanted, and notes which diseases a file holds."""

    def __init__(self, wanted: str | None) -> None:
        self._wanted = wanted
        self._labels: dict[str, str] = {}
        self._counts: dict[str, int] = {}

    def rows(self, table: Table) -> Table:
        if (column := disease_column(table)) is None:
            return table
        found = read_diseases(table, column)
        counts = np.bincount(found.final, minlength=len(found.names)).tolist()
        for name, label, count in zip(found.names, found.labels, counts, strict=True):
            if name and count:
                self._labels.setdefault(name, label)
                self._counts[name] = self._counts.get(name, 0) + count
        if not self._wanted:
            return table
        others = ~found.are(disease_name(self._wanted, known_diseases(table)))
        if len(self._counts) == 1 or column == "status":
            others &= ~found.are("")  # in a file of several diseases, such a row could be of any
        return table.leave_out(others, other_disease(self._wanted))

    def conclude(self, table: Table, pooled: bool) -> None:
        """Once every part is read. `pooled` is whether their rows are counted together."""
        if (column := disease_column(table)) is None or not self._counts:
            if self._wanted:
                table.missing(
                    Message("selection.disease_column", "the column disease, for --disease")
                )
            return
        known = known_diseases(table)
        header = quoted(table.header(column))
        names = sorted(self._counts, key=lambda name: -self._counts[name])
        if self._wanted:
            if disease_name(self._wanted, known) not in names:
                table.fail(which_disease(header, [self._labels[name] for name in names]))
            return
        # A column of diagnoses may hold anything, so only the diseases that we know are named.
        if column == "diagnosis" and not is_about_diseases(table):
            names = [name for name in names if name in known or illness_in(self._labels[name])]
            if len({illness_in(self._labels[name]) for name in names}) == 1:
                return  # such as dengue and severe dengue
        if pooled and len(names) > 1:
            each = [
                Message(
                    "selection.disease_rows",
                    "{name} ({n} {n|row|rows})",
                    name=quoted(self._labels[name]),
                    n=self._counts[name],
                )
                for name in names[:5]
            ]
            table.account.warn(
                Message(
                    "selection.pooled",
                    "{n} diseases are counted together, among them {names}. To count only one, "
                    "give --disease with its name. See the column {header}.",
                    n=len(names),
                    names=joined(each, ", "),
                    header=header,
                )
            )


def disease_column(table: Table) -> str | None:
    """Without a column of its own, the disease may show in the classification."""
    return next(filter(table.has, ("disease", "diagnosis", "syndrome", "status")), None)


def is_about_diseases(table: Table) -> bool:
    """Whether the header of the column of diagnoses says that each is a notifiable disease."""
    header = squeezed(table.header("diagnosis"))
    return any(word in header for word in ("agravo", "doenca", "enfermedad", "evento"))


def other_disease(wanted: str | None) -> Message:
    return Message("one_disease.other", "their disease is not {name}.", name=quoted(wanted))


def which_disease(header: str, labels: Iterable[str]) -> Message:
    return Message(
        "one_disease.which",
        "the column {header} holds {names}. Give --disease with one of these. To count "
        "every row, give --ignore {header}.",
        header=header,
        names=listing(labels, most=8),
    )
