"""A table of counts, turned into a row for each place and period."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from atalaia.core.messages import Message
from atalaia.ingest.columns import Wanted, column_name
from atalaia.ingest.files.sheet import Rows, Sheet
from atalaia.ingest.layouts.body import ZEROS, check_totals, count_in, own_rows
from atalaia.ingest.layouts.crosstab import Crosstab
from atalaia.ingest.layouts.grid import GridLine
from atalaia.ingest.layouts.headings import date_text, headings, is_within_a_year, title_year
from atalaia.ingest.layouts.labels import code_and_name, is_total, is_town, is_unknown, names_places
from atalaia.ingest.layouts.measure import check_is_count, counted_column, measure_of
from atalaia.ingest.values.periods import unit_named
from atalaia.ingest.values.text import listing, quoted

# A reader that has a use for the cases of no known place names this among its further columns.
UNPLACED = "cases of no known place"
_PLACES = {"area", "neighbourhood", "municipality", "postcode", "id", "lon", "x"}
_TOO_WIDE = Message("layouts.too_wide", "it has more cells than the header.")
_BLANKS = Message("layouts.blanks", "Blank cells are taken to have no cases.")


class LongForm:
    """Keeps the columns that label a row, and gives each count a row with its date."""

    def __init__(self, table: Crosstab, wanted: Wanted) -> None:
        self._wanted, self._names = wanted, dict[str, str]()
        self._measure = measure_of(table, wanted)
        self._headers = headers = [table.header.texts[0] or "area", *table.header.texts[1:]]
        if self._measure in map(column_name, wanted.reading.columns):
            table = replace(table, across={}, towns=())
        self._table = table
        spread = [*table.across, *table.towns]
        self._unknown = [at for at, one in enumerate(headers) if spread and is_unknown(one)]
        values = [at for at, one in enumerate(headers) if at in spread or is_total(one)]
        self._values = sorted(
            {*values, *self._unknown, *range(1, len(headers) * bool(table.system))}
        )
        labels = [at for at in range(len(headers)) if at not in self._values]
        self._kept = labels if spread else list(range(len(headers)))
        rows, totals = own_rows(table, labels)
        self._notes = check_totals(table, rows, totals, self._values)
        self._year = title_year(table.titles)
        self._down = {}
        if table.towns or (table.system and unit_named(headers[0])):
            found = headings([one.texts[0] for one in rows], unit_named(headers[0]), self._year)
            self._down = {rows[at].number: one for at, one in found.items()}
        if not is_within_a_year(list((table.across or self._down).values())):
            self._year = None
        self._spread = self._choose_columns(spread)
        self._rows = self._known_rows(rows)
        self._name_columns()

    def result(self, about: str, warnings: Sequence[Message]) -> tuple[Sheet, Wanted]:
        """The sheet, and what to look for in it. The user's choice of columns comes first."""
        table, reading = self._table, self._wanted.reading
        headers = [self._headers[at] for at in self._kept]
        dropped = set(map(column_name, self._headers)) - set(map(column_name, headers))
        headers += ["area"] * bool(table.towns) + ["municipality"] * self._has_codes
        if table.across or self._down:
            headers.append("year" if self._measure == "population" else "date")
        headers += [self._measure] * bool(self._spread)
        chosen = {column_name(ours): theirs for ours, theirs in reading.columns.items()}
        if self._down:
            chosen = {ours: one for ours, one in chosen.items() if ours != "date"}
        names = {ours: one for ours, one in self._names.items() if one not in chosen.values()}
        reading = replace(
            reading,
            columns=names | chosen,
            ignore=[one for one in reading.ignore if column_name(one) not in dropped],
        )
        sheet = Sheet(about, headers, self._read, table.grid.delimiter, (*warnings, *self._notes))
        return sheet, replace(self._wanted, reading=reading)

    def _choose_columns(self, spread: list[int]) -> list[int]:
        table, ignored = self._table, set(map(column_name, self._wanted.reading.ignore))
        spread = [
            at
            for at in spread
            if at not in self._unknown and column_name(self._headers[at]) not in ignored
        ]
        if self._measure == "population" and "year" not in self._wanted.extra and len(spread) > 1:
            spread = [max(spread, key=lambda at: str(table.across.get(at)))]
            self._notes.append(
                Message(
                    "layouts.latest_year",
                    "The population is that of the latest column, {header}.",
                    header=quoted(self._headers[spread[0]]),
                )
            )
        return spread

    def _known_rows(self, rows: list[GridLine]) -> list[GridLine]:
        """Cases of no known place or period are left out, and counted."""
        table, keeps = self._table, UNPLACED in self._wanted.extra and not self._down
        unknown = [one for one in rows if is_unknown(one.texts[0]) and not keeps]
        numbers = {one.number for one in unknown}
        rows = [one for one in rows if one.number not in numbers]
        counted = self._spread or self._values[-1:]
        others = [at for at in self._values if at not in table.across and at not in table.towns]
        others = [at for at in others if not is_total(self._headers[at])] * bool(self._spread)
        lost = [(one.texts[0], [one.text(at) for at in {*counted, *others}]) for one in unknown]
        lost += [
            (self._headers[at], [one.text(at) for one in rows])
            for at in sorted({*others, *self._unknown})
        ]
        sums = [(label, sum(filter(None, map(count_in, texts)))) for label, texts in lost]
        if total := sum(n for _, n in sums):
            self._notes.append(
                Message(
                    "layouts.unknown",
                    "Left out, for want of a place or a date: {n} counted under {labels}.",
                    n=total,
                    labels=listing([label for label, n in sums if n], 4),
                )
            )
        last = max(map(len, (one.texts for one in rows)), default=0)
        if not table.system and any(not r.text(at) for r in rows for at in counted if at < last):
            self._notes += [_BLANKS] * (self._measure == "cases")
        return rows

    def _name_columns(self) -> None:
        table, first = self._table, self._headers[0]
        found = self._wanted.layout(table.grid.source, self._headers).found
        if self._spread:
            check_is_count(table, None)
        elif not found.keys() & {self._measure, "positive"}:
            self._names[self._measure], notes = counted_column(table, self._measure)
            self._notes += notes
        labels = [one.texts[0] for one in self._rows if not is_unknown(one.texts[0])]
        self._has_codes = bool(labels) and all(map(is_town, labels))
        if self._down:
            self._kept = self._kept[1:]
        elif table.system or not found.keys() & _PLACES or len(self._kept) == 1:
            is_place = self._has_codes or names_places(first) or not table.system
            if is_place and self._kept[:1] == [0] and "id" not in found:
                self._names["area"] = first
        self._has_codes &= "area" in self._names

    def _read(self, picks: Sequence[int]) -> Rows:
        for line in self._rows:
            if len(line.texts) > len(self._headers):
                yield line.number, _TOO_WIDE
            else:
                for cells in self._cells(line):
                    yield line.number, [cells[at] for at in picks]

    def _cells(self, line: GridLine) -> Iterator[list[object]]:
        table, down = self._table, self._down.get(line.number)
        kept = [self._count(line, at) if at in self._values else line.cell(at) for at in self._kept]
        if "area" in self._names:
            is_lost = is_unknown(line.texts[0])
            kept[0] = "unknown" if is_lost else line.texts[0].lstrip(". ")
            kept += ["" if is_lost else code_and_name(line.texts[0])[0]] * self._has_codes
        # A row that has no period among rows that have one keeps its label, to be refused by it.
        parts = [down or line.texts[0]] * bool(self._down)
        if not self._spread:
            yield kept + [date_text(parts, self._year) for _ in parts]
            return
        # Where a cell has no number, a count is none and a population is not known.
        gaps = ("",) * (not table.system) + ("...", "..") * (self._measure == "population")
        given = [at for at in self._spread if line.text(at) not in gaps]
        for at in given or self._spread[:1]:
            count = self._count(line, at) if given or self._measure == "population" else "0"
            day = (
                [date_text([*parts, table.across.get(at)], self._year)]
                if parts or table.across
                else []
            )
            yield [*kept, *[self._headers[at]] * bool(table.towns), *day, count]

    def _count(self, line: GridLine, at: int) -> object:
        text, cell = line.text(at), line.cell(at)
        is_brazilian = self._table.system and self._wanted.reading.decimal != "point"
        if text in ZEROS or (is_brazilian and isinstance(cell, str)):
            return cell if (count := count_in(text)) is None else str(count)
        return cell
