"""Reads the rows whose neighbourhood is no area's name, so that they can be placed later."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from datetime import date

import numpy as np

from atalaia.core.account import RowAccount
from atalaia.core.batch import Batch
from atalaia.core.spelt import Cell, SpeltRow
from atalaia.core.types import Column
from atalaia.ingest.places.homes import city_area_names
from atalaia.ingest.reading import Reading
from atalaia.ingest.records.intake import Intake
from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.table import Table, read_valid_rows
from atalaia.ingest.values.text import squeezed

_PLACE = ("area_id", "lon", "lat", "home")
_DIGITS = 15  # of a spelling's key, which make a number that fits in 64 bits


def spelling_key(intake: Intake, text: str) -> str:
    """Case, accents and punctuation make no difference. Aliases are stored under this."""
    return intake.pseudonym("spelling", squeezed(text))


def with_aliases(intake: Intake, aliases: Mapping[str, int]) -> Intake:
    """The same rules, with areas also found by these spellings' keys."""
    return _remembering(intake, lambda text: aliases.get(spelling_key(intake, text)))


def _remembering(intake: Intake, remembered: Callable[[str], int | None]) -> Intake:
    wider = copy(intake)
    wider.gazetteer = intake.gazetteer.remembering(remembered)
    return wider


class SpeltReader(RecordReader):
    """Reads each unknown spelling as if it were an area of its own. `texts` never leaves memory."""

    def __init__(
        self,
        intake: Intake,
        source: str,
        whole: Callable[[], Iterable[Table]],
        reading: Reading | None,
        syndrome: str | None,
    ) -> None:
        self.texts: dict[str, str] = {}
        self._stand_ins: dict[int, str] = {}
        self._contents: dict[str, list[str]] = {}
        self._own_names = city_area_names(intake, reading or Reading())
        by_name = _remembering(intake, self._stand_in)
        by_name.addresses = lambda: None
        super().__init__(
            by_name, source, whole, reading and replace(reading, addresses=None), syndrome
        )

    def spellings(self, table: Table) -> Column:
        """Each row's spelling's key, or "" if the row has no use for one."""
        codes, texts = self._own_names.unknown_spellings(table)
        keys = [spelling_key(self._intake, text) for text in texts]
        self.texts = dict(zip(keys, texts, strict=True)) | self.texts
        return np.array([*keys, ""], object)[codes]

    def batch(self, table: Table, kind: str) -> Batch:
        """Rows with any other fault are passed over. The file's account does not change."""
        read = self.cases if kind == "cases" else self.reports
        return read_valid_rows(replace(table, account=RowAccount()), read, refuse=True)

    def rows(self, table: Table, batch: Batch) -> Iterator[SpeltRow]:
        changes = next(filter(table.has, ("status", "result")), None)
        columns = {name: column.tolist() for name, column in batch.columns.items()}
        for at, row_number in enumerate(batch.rows):
            if (spelling := self._stand_ins.get(columns["area_id"][at])) is None:
                continue
            record = {name: _cell(one[at]) for name, one in columns.items() if name not in _PLACE}
            person = str(record.get("person") or record["participant"])
            key = str(record.get("id") or self._intake.pseudonym(*map(str, record.values())))
            content = self._contents.get(key)
            day = columns["day"][at]
            yield SpeltRow(spelling, str(row_number), key, person, day, record, content, changes)

    def _stand_in(self, text: str) -> int | None:
        if (key := spelling_key(self._intake, text)) not in self.texts:
            return None
        self._stand_ins[number := int(key[:_DIGITS], 16)] = key
        return number

    def _content_id(self, content: Iterable[str], repeats_differ: bool) -> str:
        parts = list(content)
        self._contents[made := super()._content_id(parts, repeats_differ)] = parts
        return made


def _cell(value: Cell | date | np.generic) -> Cell:
    if isinstance(value, date):
        return value.isoformat()
    return value.item() if isinstance(value, np.generic) else value
