"""From a table to its clusters and priority zones."""

import os
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.runner import open_runner
from atalaia.ingest.reading import Reading
from atalaia.ingest.values.text import listing
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.period import Period
from atalaia.scan.result import ScanBasis, ScanResult, conclude
from atalaia.scan.settings import Model, Overlap, Rates, ScanSettings
from atalaia.workflows.scan_cautions import cautions
from atalaia.workflows.scan_input import ScanInput
from atalaia.workflows.scan_options import DataSets, ScanWindows, SecondaryClusters, with_groups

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
    max_risk: float | None = None,
    rates: Rates = ScanSettings.rates,
    windows: ScanWindows | None = None,
    secondary: SecondaryClusters | None = None,
    period: Period | None = None,
    covariates: Sequence[str] = (),
    population: "pd.DataFrame | str | os.PathLike[str] | None" = None,
    known_risks: "pd.DataFrame | str | os.PathLike[str] | None" = None,
    data_sets: DataSets | None = None,
    value: str | None = None,
    categories: Sequence[str] = (),
    censored: str | None = None,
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
    >>> sorted(scan_table(table, rates="low", max_share=0.6).clusters[0].members)
    ['C', 'D', 'E']
    """
    plain = ScanSettings(
        max_share=max_share,
        max_radius_m=max_radius_m,
        overlap=overlap,
        replicates=replicates,
        seed=seed,
        alpha=alpha,
        min_cases=min_cases,
        min_risk=min_risk,
        max_risk=max_risk,
        rates=rates,
    )
    settings = with_groups(plain, model, windows, secondary, data_sets)
    given = ScanInput(
        table=table,
        model=model,
        crs=crs,
        areas=areas,
        area_key=area_key,
        reading=reading or Reading(),
        period=period,
        covariates=covariates,
        population=population,
        windows=windows or ScanWindows(),
        data_sets=data_sets,
        known_risks=known_risks,
        value=value,
        categories=categories,
        censored=censored,
    )
    read = given.read()
    notes = read.account.notes()
    if any(one.has("date") for one in read.tables) and period is None:
        notes += (
            Message(
                "scan_table.date_not_used",
                "The column date was not used: this scan looks at space alone.",
            ),
        )
    locations = Locations(read.rows)
    with open_runner(scheduler) as runner:
        clusters = find_clusters(locations, settings, runner, progress)
    source = None if isinstance(table, pd.DataFrame) else os.fspath(table)
    basis = ScanBasis(
        locations, settings, source, area_key, tuple(covariates), read.account, given.record()
    )
    return conclude(basis, clusters, (*notes, *cautions(read.rows, settings, clusters)))


def describe_table(given: ScanInput) -> list[str]:
    """How `scan_table` would understand its files."""
    read = given.read()
    found = Message(
        "scan_table.model",
        "Model: {model}, with {cases} cases",
        model=read.rows.model,
        cases=Locations(read.rows).cases.sum(),
    )
    lines: list[str] = [read.account.balance(), *read.account.notes()]
    for table in read.tables:
        lines += ["", *[table.source] * (len(read.tables) > 1), *table.describe()]
    if names := read.rows.set_names:
        lines.append(Message("scan_table.sets", "Data sets: {names}", names=listing(names)))
    return [*lines, found]
