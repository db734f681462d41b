"""A table of counts, turned into a row for each place and period."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted, column_name
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.layouts.body import ZEROS, count_in
from atalaia.ingest.layouts.crosstab import Crosstab
from atalaia.ingest.layouts.grid import GridLine
from atalaia.ingest.layouts.headings import date_text
from atalaia.ingest.layouts.labels import code_and_name, is_town, is_unknown
from atalaia.ingest.layouts.measure import check_columns, check_is_count, counted_column, measure_of
from atalaia.ingest.layouts.roles import find_roles

_TOO_WIDE = Message("layouts.too_wide", "it has more cells than the header.")
_BLANKS = Message("layouts.blanks", "Blank cells are taken to have no cases.")
# SIDRA's signs for a place that did not yet exist, or was not counted.
_NOT_COUNTED = ("...", "..")


class LongForm:
    """Keeps the columns that label a row, and gives each count a row with its date."""

    def __init__(self, table: Crosstab, wanted: Wanted) -> None:
        self._measure = measure_of(table, wanted)
        self._chosen = {column_name(ours): one for ours, one in wanted.reading.columns.items()}
        if self._measure in self._chosen:
            table = replace(table, across={}, towns=())
        self._table, self._wanted = table, wanted
        self._roles = roles = find_roles(table, wanted, self._measure)
        self._headers = [table.header.texts[0] or "area", *table.header.texts[1:]]
        self._is_spread = bool(table.across or table.towns)
        labels = [one.texts[0] for one in roles.rows if not is_unknown(one.texts[0])]
        has_towns = "municipality" in map(column_name, self._headers)
        is_asked = wanted.reading.municipality is not None and not has_towns
        self._adds_codes = is_asked and roles.by_place and all(map(is_town, labels))

    def result(self, about: str, warnings: Sequence[Message]) -> tuple[Sheet, Wanted]:
        """The sheet, and what to look for in it. The user's choice of columns comes first."""
        table, roles, reading = self._table, self._roles, self._wanted.reading
        notes, names = [*warnings, *roles.notes], {}
        if roles.by_place:
            names["area"] = self._headers[0]
        if self._is_spread:
            check_columns(table, reading.ignore)
            check_is_count(table, None)
            is_blank = any(not one.text(at) for one in roles.rows for at in roles.spread)
            notes += [_BLANKS] * (is_blank and self._measure == "cases")
        elif not self._has_counts():
            names[self._measure], more = counted_column(table, self._measure)
            notes += more
        headers = [self._headers[at] for at in roles.kept]
        headers += ["municipality"] * self._adds_codes + ["area"] * bool(table.towns)
        if table.across or roles.down:
            headers.append("year" if self._measure == "population" else "date")
        headers += [self._measure] * self._is_spread
        gone = set(map(column_name, self._headers)) - set(map(column_name, headers))
        chosen = {ours: one for ours, one in self._chosen.items() if column_name(one) not in gone}
        reading = replace(
            reading,
            columns={ours: one for ours, one in names.items() if one not in chosen.values()}
            | chosen,
            ignore=[one for one in reading.ignore if column_name(one) not in gone],
        )
        sheet = Sheet(about, headers, self._read, table.grid.delimiter, tuple(notes))
        return sheet, replace(self._wanted, reading=reading)

    def _has_counts(self) -> bool:
        found = self._wanted.layout(self._table.grid.source, self._table.header.texts).found
        return bool(found.keys() & {self._measure, "positive"})

    def _read(self, picks: Sequence[int]) -> Rows:
        for line in self._roles.rows:
            if len(line.texts) > len(self._headers):
                yield line.number, _TOO_WIDE
            else:
                for cells in self._cells(line):
                    yield line.number, [cells[at] for at in picks]

    def _labels(self, line: GridLine) -> list[object]:
        roles, label = self._roles, line.texts[0]
        kept = [self._count(line, at) if at in roles.values else line.cell(at) for at in roles.kept]
        if roles.by_place:
            kept[0] = "unknown" if is_unknown(label) else label.lstrip(". ")
        if self._adds_codes:
            kept.append("" if is_unknown(label) else code_and_name(label)[0])
        return kept

    def _cells(self, line: GridLine) -> Iterator[list[object]]:
        table, roles, kept = self._table, self._roles, self._labels(line)
        # A row with no period, among rows that have one, keeps its label and is refused for it.
        down = [roles.down.get(line.number, line.texts[0])] if roles.down else []
        if not self._is_spread:
            yield kept + [date_text(down, roles.year) for _ in down]
            return
        of_cases = self._measure == "cases"
        gaps = ("",) if of_cases else ("", *_NOT_COUNTED)
        given = [at for at in roles.spread if line.text(at) not in gaps]
        for at in given or roles.spread[:1]:  # a place with no cases still has its population
            count = "0" if of_cases and not given else self._count(line, at)
            if at in table.across:
                yield [*kept, date_text([*down, table.across[at]], roles.year), count]
            else:
                days = [date_text(down, roles.year) for _ in down]
                yield [*kept, self._headers[at], *days, count]

    def _count(self, line: GridLine, at: int) -> object:
        text, cell = line.text(at), line.cell(at)
        is_brazilian = self._table.system and self._wanted.reading.decimal != "point"
        if text in ZEROS or (is_brazilian and isinstance(cell, str)):
            return cell if (count := count_in(text)) is None else str(count)
        return cell
