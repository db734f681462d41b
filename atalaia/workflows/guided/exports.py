"""A first export and a list of health units, read as a load would read them, with no database."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import chain

import numpy as np
import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.batch import Batch
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.territory import Territory
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.tables import read_parts, read_table
from atalaia.ingest.places.homes import city_area_names
from atalaia.ingest.plausibility.guard import guarded_parts
from atalaia.ingest.reading import Reading
from atalaia.ingest.records.intake import Intake
from atalaia.ingest.records.reader import RecordReader
from atalaia.ingest.records.selection import select_parts
from atalaia.ingest.records.sites import SITE_COLUMNS, read_sites
from atalaia.ingest.table import NO_ROWS, Table, check_enough, read_valid_rows
from atalaia.plan.site_list import ListedSite
from atalaia.settings import DEFAULT_SOURCE
from atalaia.store.access import check_name
from atalaia.workflows.imports import ROWS_A_PART

# What to watch is chosen after the export is read, so the reader's advice on it does not apply.
_NOT_YET = ("records.unwatched_syndrome", "records.default_syndrome")


@dataclass(frozen=True)
class SentFile:
    """A file, with all that the user has said about how to read it."""

    file: HeldFile
    reading: Reading = field(default_factory=Reading)
    syndrome: str | None = None
    source: str = DEFAULT_SOURCE


@dataclass(frozen=True, eq=False, kw_only=True)
class CasesPreview:
    """`by_disease` has the commonest first. `unnamed` are the cases whose row names no disease.

    `weeks_with_cases` counts within the year that ends on `last_day`.
    """

    account: RowAccount
    understood: tuple[Message, ...]
    notes: tuple[Message, ...]
    by_disease: dict[str, int]
    by_area: Floats
    unnamed: int
    positives: int
    negatives: int
    first_day: date
    last_day: date
    weeks_with_cases: int


@dataclass(frozen=True, eq=False)
class SitesPreview:
    account: RowAccount
    understood: tuple[Message, ...]
    sites: list[ListedSite]


def preview_cases(sent: SentFile, intake: Intake) -> CasesPreview:
    def whole() -> Iterator[Table]:
        return read_parts(sent.file, ROWS_A_PART, sent.reading, _own_key(intake))

    reader = RecordReader(intake, check_name(sent.source), whole, sent.reading, sent.syndrome)
    refuse = sent.reading.bad_rows != "stop"
    parts = guarded_parts(select_parts(whole(), sent.syndrome is not None), lambda part: refuse)
    first = next(parts)
    batches = (read_valid_rows(part, reader.cases, refuse) for part in chain([first], parts))
    territory = intake.mask.territory
    frames = [_rows(batch, territory) for batch in batches if batch.columns]
    if not first.account.read:
        first.fail(NO_ROWS)
    check_enough(first)
    if not any(frame["cases"].any() for frame in frames):
        first.fail(Message("guided.no_cases", "none of its rows counts as a case."))
    rows = pd.concat(frames, ignore_index=True)
    rows = rows[rows["adds_up"] | ~rows.duplicated("id", keep="last")]
    cases = rows[rows["cases"] > 0]
    diseases = cases["syndrome"].fillna(intake.settings.nightly.watch[0])
    totals = cases["cases"].groupby(diseases).sum().sort_values(ascending=False)
    days_back = np.array([(rows["day"].max() - one).days for one in set(cases["day"])])
    in_areas = np.bincount(cases["area"], cases["cases"], territory.area_count)
    notes = (*first.account.notes(), *reader.notes())
    return CasesPreview(
        account=first.account,
        understood=first.describe(),
        notes=tuple(one for one in notes if one.code not in _NOT_YET),
        by_disease={str(name): int(count) for name, count in totals.items()},
        by_area=in_areas[: territory.area_count].astype(float),
        unnamed=int(cases["cases"][cases["syndrome"].isna()].sum()),
        positives=int(cases["cases"][cases["tested"]].sum()),
        negatives=int(rows["negatives"].sum()),
        first_day=rows["day"].min(),
        last_day=rows["day"].max(),
        weeks_with_cases=len(set(days_back[days_back < 364] // 7)),
    )


def preview_sites(sent: SentFile, intake: Intake) -> SitesPreview:
    table = read_table(sent.file, sent.reading, [*_own_key(intake), *SITE_COLUMNS])
    names = city_area_names(intake, sent.reading)
    sites = read_valid_rows(
        table,
        lambda part: read_sites(part, intake.mask.territory, names),
        sent.reading.bad_rows != "stop",
    )
    if not table.account.read:
        table.fail(NO_ROWS)
    check_enough(table)
    return SitesPreview(table.account, table.describe(profile=False), sites)


def _own_key(intake: Intake) -> list[str]:
    return list(filter(None, [intake.settings.area_key]))


def _rows(batch: Batch, territory: Territory) -> pd.DataFrame:
    """What the preview counts. A masked position is in the same area as the home."""
    columns = batch.columns
    areas = np.array(columns["area_id"], object)
    if (placed := pd.isna(areas)).any():
        lonlat = np.column_stack([columns["lon"][placed], columns["lat"][placed]])
        areas[placed] = territory.cells(lonlat.astype(float))
    kept = ("id", "adds_up", "day", "syndrome", "cases", "negatives", "tested")
    return pd.DataFrame({name: columns[name] for name in kept} | {"area": areas.astype(int)})
