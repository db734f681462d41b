"""Loading files of cases, of reports and of sites."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

from atalaia.core.account import Refusal
from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message, joined
from atalaia.ingest.files.source import split_part
from atalaia.ingest.files.tables import read_parts, read_table
from atalaia.ingest.places.homes import city_area_names
from atalaia.ingest.plausibility.guard import guarded_parts
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.records.selection import select_parts
from atalaia.ingest.records.sites import SITE_COLUMNS, read_sites
from atalaia.ingest.records.spelt_rows import with_aliases
from atalaia.ingest.table import NO_ROWS, Table, check_enough, read_valid_rows
from atalaia.ingest.values.text import listing
from atalaia.report import load_text
from atalaia.report.folder import write_together
from atalaia.report.refused_rows import refused_csv
from atalaia.settings import DEFAULT_SOURCE
from atalaia.settings.home import Folder, Home
from atalaia.store import access, batches, site_versions, sites
from atalaia.store.batches import Kind, Loaded
from atalaia.store.database import Connection
from atalaia.store.loads import LoadEntry
from atalaia.workflows.aliased_load import AliasedLoad, remembered
from atalaia.workflows.city import City, open_city

ROWS_A_PART = 50_000


@dataclass(frozen=True, kw_only=True)
class Imported(Loaded):
    """What became of a file's rows. `refused` and `left_out` are part of `read` too.

    `balance` says so in a sentence, and `understood` says how the file was read. `counts_as` says
    what the rows count as. `load` is the number that undoes them, and is None after a dry run.
    `waiting` counts the refused rows that an alias for their neighbourhood would place.
    """

    refused: int
    left_out: int
    refused_file: Path | None
    balance: str
    understood: tuple[str, ...]
    refusals: list[Refusal] = field(repr=False, compare=False)
    counts_as: str = ""
    waiting: int = 0
    load: int | None = field(default=None, compare=False)


def import_cases(
    file: File,
    home: Folder = None,
    *,
    source: str = DEFAULT_SOURCE,
    dry_run: bool = False,
    reading: Reading | None = None,
    syndrome: str | None = None,
    refused: File | None = None,
) -> Imported:
    """Add, correct or withdraw official cases. An import that fails stores nothing.

    With a `reading`, or for an official export, faulty rows are listed in the file `refused` (by
    default in the city's folder) and the rest are stored. Otherwise they raise `InputError`.
    """
    with open_import(file, home, dry_run, reading, refused) as job:
        return job.records("cases", source, syndrome)


def import_reports(
    file: File,
    home: Folder = None,
    *,
    source: str = DEFAULT_SOURCE,
    dry_run: bool = False,
    reading: Reading | None = None,
    refused: File | None = None,
) -> Imported:
    """Add a partner app's reports. Faulty rows are treated as by `import_cases`."""
    with open_import(file, home, dry_run, reading, refused) as job:
        return job.records("reports", source, None)


def import_sites(
    file: File,
    home: Folder = None,
    *,
    dry_run: bool = False,
    reading: Reading | None = None,
    refused: File | None = None,
) -> Imported:
    """Add or correct health units. Faulty rows are treated as by `import_cases`."""
    with open_import(file, home, dry_run, reading, refused) as job:
        return job.sites()


@dataclass
class ImportJob:
    """One file on its way into an open city. `who` is as for the audit trail."""

    city: City
    connection: Connection
    file: File
    dry_run: bool
    reading: Reading | None
    refused: Path | None
    who: str | None = None
    entry: LoadEntry = field(
        init=False, default_factory=LoadEntry
    )  # of the load that is being stored

    @property
    def extra(self) -> list[str]:
        return list(filter(None, [self.city.settings.area_key]))

    def refuses(self, table: Table) -> bool:
        if self.reading is None:
            return table.layout.profile is not None
        return self.reading.bad_rows != "stop"

    def load(self, kind: str, source: str, syndrome: str | None) -> Imported:
        if kind == "sites":
            return self.sites()
        return self.records("cases" if kind == "cases" else "reports", source, syndrome)

    def sites(self) -> Imported:
        table = read_table(self.file, self.reading, [*self.extra, *SITE_COLUMNS])
        territory = self.city.stored.territory
        intake = with_aliases(self.city.intake, remembered(self.connection))
        names = city_area_names(intake, table.reading)
        found = read_valid_rows(
            table, lambda part: read_sites(part, territory, names), self.refuses(table)
        )
        if not table.account.read:
            table.fail(NO_ROWS)

        def load() -> Loaded:
            return site_versions.record(
                self.connection, self.entry, found, lambda: sites.merge(self.connection, found)
            )

        return self.store(table, "sites", load, tuple)

    def records(self, kind: Kind, source: str, syndrome: str | None) -> Imported:
        def whole() -> Iterator[Table]:
            return read_parts(self.file, ROWS_A_PART, self.reading, self.extra)

        access.check_name(source)
        rows = AliasedLoad(self.city.intake, kind, source, whole, self.reading, syndrome)
        chosen = select_parts(whole(), syndrome is not None) if kind == "cases" else whole()
        parts = guarded_parts(chosen, self.refuses)
        first = next(parts)
        each = (rows.read(part, self.refuses(part)) for part in chain([first], parts))

        def load() -> Loaded:
            return rows.store(self.connection, each, self.entry)

        return self.store(first, f"{kind} as {source}", load, rows.reader.notes)

    def store(
        self,
        table: Table,
        what: str,
        load: Callable[[], Loaded],
        notes: Callable[[], tuple[Message, ...]],
    ) -> Imported:
        """Nothing is committed until the refused rows are safely listed.

        `what` is the kind of load, or for records "KIND as SOURCE".
        """
        account, name = table.account, Path(self.file).name
        kind, _, source = what.partition(" as ")
        self.entry = LoadEntry(kind, source, name, self.who, self.dry_run)
        with self.connection.transaction(force_rollback=self.dry_run):
            loaded = load()
            check_enough(table)
            access.audit(self.connection, "import", f"{account.read} {what} from {name}", self.who)
            account.duplicated += loaded.unchanged + loaded.merged
            over_limit = Message("imports.over_limit", "over the limit")
            account.left_out[over_limit] += loaded.over_limit
            counts_as = self._counts_as(loaded)
            self.entry.describe(self.connection, joined([counts_as, account.balance()]))
            listed = self.refused if account.refused else None
            if listed is not None:
                write_together(listed.parent, {listed.name: refused_csv(account.refused)})
        if not self.dry_run:
            batches.refresh_statistics(self.connection, loaded)
        if self.refused is not None and listed is None and self.refused.is_file():
            write_together(self.refused.parent, {self.refused.name: refused_csv([])})
        if loaded.merged and table.has("id"):
            account.warn(
                Message(
                    "imports.repeated_ids",
                    "Rows that repeat an id replaced the earlier row, and are in the counts "
                    "below. If they are different people, give --ignore id.",
                )
            )
        said = (*loaded.notes, *account.notes())
        if table.layout.profile is None and table.unused():
            said += (
                Message(
                    "imports.unused_columns",
                    "Columns not used: {columns}.",
                    columns=listing(table.unused()),
                ),
            )
        said += notes()
        merged = account.duplicated - loaded.unchanged
        return Imported(
            **vars(replace(loaded, read=account.read, merged=merged, notes=said)),
            refused=len(account.refused),
            left_out=account.left_out.total() - loaded.over_limit,
            refused_file=listed,
            balance=account.balance(),
            understood=table.describe(),
            refusals=account.refused,
            counts_as=counts_as,
            waiting=account.waiting,
            load=None if self.dry_run else self.entry.id,
        )

    def _counts_as(self, loaded: Loaded) -> str:
        if self.entry.kind == "sites":
            return load_text.as_sites(loaded.read)
        if not (tallies := self.entry.tallies):
            return ""
        if self.entry.kind == "reports":
            parts = [load_text.reports_of(one.cases, one.controls) for one in tallies]
        else:
            settings = self.city.settings
            titles = {name: one.title for name, one in settings.definitions.items()}
            titles[""] = titles[settings.nightly.watch[0]]
            people: dict[str | None, tuple[int, int]] = {}
            for one in tallies:
                title = None if one.syndrome is None else titles[one.syndrome]
                cases, controls = people.get(title, (0, 0))
                people[title] = cases + one.cases, controls + one.controls
            parts = [load_text.people_of(title, *counts) for title, counts in people.items()]
        first, last = min(one.first_day for one in tallies), max(one.last_day for one in tallies)
        return load_text.counts_as(parts, first, last)


@contextmanager
def open_import(
    file: File, home: Folder, dry_run: bool, reading: Reading | None, refused: File | None
) -> Iterator[ImportJob]:
    place = Home.find(home)
    path = split_part(os.fspath(file))[0]
    target = (
        Path(refused)
        if refused
        else place.folder / "refused" / f"{path.name.removesuffix('.csv')}.csv"
    )
    if target.is_dir() or (refused and target.is_file() and not _is_a_list(target)):
        raise AtalaiaError(
            Message(
                "imports.not_a_list",
                "{target}: it is not a list of refused rows, so it is not replaced.",
                target=target,
            )
        )
    with open_city(place) as city, city.database.connect() as connection:
        yield ImportJob(
            city, connection, file, dry_run, reading, target if refused or not dry_run else None
        )


def _is_a_list(path: Path) -> bool:
    with path.open("rb") as file:
        return file.readline(100) in (refused_csv([]).encode(), b"")
