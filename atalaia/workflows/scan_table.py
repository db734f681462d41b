"""From a table to its clusters and priority zones."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.runner import open_runner
from atalaia.ingest.columns import OR_IN_POLYGONS
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.scans.scan_rows import read_rows
from atalaia.ingest.table import Table
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.period import Period
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.scan.rows import Rows
from atalaia.scan.settings import Model, Overlap, ScanSettings

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def scan_table(
    table: "pd.DataFrame | str | os.PathLike[str]",
    *,
    model: Model | None = None,
    crs: str | int | None = None,
    areas: "GeoDataFrame | str | os.PathLike[str] | None" = None,
    area_key: str | None = None,
    max_share: float = ScanSettings.max_share,
    max_radius_m: float | None = None,
    overlap: Overlap = ScanSettings.overlap,
    replicates: int = ScanSettings.replicates,
    seed: int = ScanSettings.seed,
    alpha: float = ScanSettings.alpha,
    min_cases: int = ScanSettings.min_cases,
    min_risk: float | None = None,
    period: Period | None = None,
    covariates: Sequence[str] = (),
    population: "pd.DataFrame | str | os.PathLike[str] | None" = None,
    reading: Reading | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> ScanResult:
    """Run Kulldorff's scan, in space or with a `period` in time too, on a frame or a file.

    The options are those of `atalaia scan`. `progress` is called with the share done.
    Bad input raises `InputError`.

    >>> table = pd.DataFrame({
    ...     "id": ["A", "B", "C", "D", "E"],
    ...     "lon": [-35.98, -35.97, -35.95, -35.93, -35.90],
    ...     "lat": [-8.28, -8.28, -8.29, -8.27, -8.30],
    ...     "cases": [30, 25, 5, 4, 6],
    ...     "controls": [70, 75, 95, 96, 94],
    ... })
    >>> first = scan_table(table).clusters[0]
    >>> first.members, first.cases, round(first.relative_risk, 1), first.p_value
    (('A', 'B'), 55, 5.5, 0.001)
    """
    settings = ScanSettings(
        max_share=max_share,
        max_radius_m=max_radius_m,
        overlap=overlap,
        replicates=replicates,
        seed=seed,
        alpha=alpha,
        min_cases=min_cases,
        min_risk=min_risk,
    )
    read, rows = _read(table, model, crs, areas, area_key, reading, period, covariates, population)
    notes = read.account.notes()
    if read.has("date") and period is None:
        notes += (
            Message(
                "scan_table.date_not_used",
                "The column date was not used: this scan looks at space alone.",
            ),
        )
    locations = Locations(rows)
    with open_runner(scheduler) as runner:
        clusters = find_clusters(locations, settings, runner, progress)
    source = None if isinstance(table, pd.DataFrame) else os.fspath(table)
    basis = ScanBasis(locations, settings, source, area_key, tuple(covariates), read.account)
    return conclude(basis, clusters, notes)


def describe_table(
    table: pd.DataFrame | File,
    *,
    model: Model | None,
    crs: str | int | None,
    areas: "GeoDataFrame | File | None",
    area_key: str | None,
    reading: Reading | None,
    period: Period | None,
    covariates: Sequence[str],
    population: pd.DataFrame | File | None,
) -> list[str]:
    """How `scan_table` would understand a table. The options are those that bear on reading it."""
    read, rows = _read(table, model, crs, areas, area_key, reading, period, covariates, population)
    found = Message(
        "scan_table.model",
        "Model: {model}, with {cases} cases",
        model=rows.model,
        cases=Locations(rows).cases.sum(),
    )
    return [read.account.balance(), *read.account.notes(), "", *read.describe(), found]


def _read(
    table: pd.DataFrame | File,
    model: Model | None,
    crs: str | int | None,
    areas: "GeoDataFrame | File | None",
    area_key: str | None,
    reading: Reading | None,
    period: Period | None,
    covariates: Sequence[str],
    population: pd.DataFrame | File | None,
) -> tuple[Table, Rows]:
    if isinstance(covariates, str):
        raise InputError(
            Message(
                "scan_table.covariates_not_a_list",
                'covariates is a list of columns, such as ["age", "sex"].',
            )
        )
    extra = [*filter(None, [area_key]), *covariates]
    censuses = None
    read = read_table(table, reading, [*extra, OR_IN_POLYGONS] if area_key else extra)
    if population is not None:
        shared = Reading(decimal=read.reading.decimal, accept=read.reading.accept)
        censuses = read_table(population, shared, [*extra, "population", "year"])
    return read, read_rows(read, model, crs, areas, area_key, period, covariates, censuses)
