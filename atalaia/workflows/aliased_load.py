"""A load of cases or reports that uses the city's aliases, and keeps the rows that must wait."""

from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from atalaia.core.batch import Batch
from atalaia.core.messages import Message
from atalaia.core.spelt import SpeltRow
from atalaia.ingest.places.gazetteer import OUTSIDE
from atalaia.ingest.places.spellings import Likeness
from atalaia.ingest.reading import Reading
from atalaia.ingest.records.intake import Intake
from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.records.spelt_rows import SpeltReader, with_aliases
from atalaia.ingest.table import Table, read_valid_rows
from atalaia.store import batches, spellings, spelt_rows
from atalaia.store.batches import Kind, Loaded
from atalaia.store.database import Connection
from atalaia.store.loads import LoadEntry

_MOST_COMPARED = 2000  # spellings of one file. Each is compared with every area.
_OUTSIDE = Message("aliases.outside", "their neighbourhood is outside the city.")
_WAITING = Message(
    "aliases.waiting",
    "Of the refused rows, {n} {n|waits|wait} for someone to say which area "
    "{n|its|their} neighbourhood means.",
    n=0,
)


def remembered(connection: Connection) -> dict[str, int]:
    """Each alias's area, as `with_aliases` takes them."""
    found = spellings.answers(connection)
    return {key: OUTSIDE if area is None else area for key, area in found.items()}


class AliasedLoad:
    """Give `store` an iterator that calls `read`, because the aliases are looked up as it starts.

    A row with an unknown spelling is refused, and is also kept so that it can be placed later.
    """

    def __init__(
        self,
        intake: Intake,
        kind: Kind,
        source: str,
        whole: Callable[[], Iterable[Table]],
        reading: Reading | None = None,
        syndrome: str | None = None,
    ) -> None:
        self._intake, self._kind, self._source = intake, kind, source
        self._aliases: dict[str, int] = {}
        known = with_aliases(intake, self._aliases)
        self.reader = RecordReader(known, source, whole, reading, syndrome)
        self._spelt = SpeltReader(intake, source, whole, reading, syndrome)
        self._rows: list[SpeltRow] = []
        self._gone: set[str] = set()
        self._alike: dict[str, Likeness] = {}

    def read(
        self, table: Table, refuse: bool, mend: Callable[[Batch], None] = lambda batch: None
    ) -> Batch:
        """`mend` may change the cells of each batch that is read."""
        keys = self._spelt.spellings(table)
        outside = np.array([self._aliases.get(key) == OUTSIDE for key in keys], bool)
        placed = self.reader.by_address(table)
        read = self.reader.cases if self._kind == "cases" else self.reader.reports
        mend(batch := read_valid_rows(table.only(~outside), read, refuse))
        if (inside := (keys != "") & ~outside & ~placed).any():
            self._keep(table.only(inside), mend)
        if outside.any():
            # Someone who is withdrawn is withdrawn wherever the row says that they live.
            away = self._keep(table.only(outside), mend)
            table.account.left_out[_OUTSIDE] += int(outside.sum()) - len(away.withdrawn)
            batch = replace(
                batch,
                withdrawn=batch.withdrawn + away.withdrawn,
                discarded=[*batch.discarded, *away.discarded],
                respelt={**batch.respelt, **away.respelt},
            )
        self._gone.update(batch.withdrawn)
        return batch

    def store(self, connection: Connection, each: Iterable[Batch], entry: LoadEntry) -> Loaded:
        with connection.transaction():
            spellings.hold_still(connection)
            self._aliases.update(remembered(connection))
            alike = self.reader.alike
            loaded = batches.load(connection, self._kind, self._source, each, entry, alike)
            rows = [one for one in self._rows if self._gone.isdisjoint((one.key, one.person))]
            if rows:
                self._save(connection, entry.number(connection), rows)
        return loaded

    def _keep(self, table: Table, mend: Callable[[Batch], None]) -> Batch:
        mend(batch := self._spelt.batch(table, self._kind))
        for row in self._spelt.rows(table, batch):
            self._rows.append(row)
            if row.spelling not in self._aliases:
                table.account.remarks[_WAITING] += 1
                table.account.waiting += 1
                table.account.misspelt += bool(self._likeness(row.spelling).areas)
        return batch

    def _likeness(self, key: str) -> Likeness:
        if key not in self._alike and len(self._alike) < _MOST_COMPARED:
            self._alike[key] = self._intake.gazetteer.spellings.likeness(self._spelt.texts[key])
        return self._alike.get(key, Likeness((), None))

    def _save(self, connection: Connection, load: int, rows: list[SpeltRow]) -> None:
        keys = sorted({one.spelling for one in rows})
        for key in keys:
            spellings.note(connection, key, self._likeness(key).areas)
        spelt_rows.add(connection, load, rows)
        for key in keys:
            # The text goes to the database only once it is known to be no one's name.
            fewest = self._likeness(key).people_to_show
            if fewest and spellings.people_if_unnamed(connection, key) >= fewest:
                spellings.keep_text(connection, key, " ".join(self._spelt.texts[key].split()))
