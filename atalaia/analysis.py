"""From a table to its clusters and priority zones."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from atalaia.ingest.account import Account
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import Reading
from atalaia.ingest.rows import read_rows
from atalaia.plan.zones import Zone, priority_zones
from atalaia.scan.clusters import Cluster, find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.schedulers import open_runner
from atalaia.scan.settings import Model, Overlap, ScanSettings

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


@dataclass(frozen=True, kw_only=True)
class ScanResult:
    """What a scan found. docs/results.md describes each field."""

    model: Model
    cases: int
    population: float
    clusters: tuple[Cluster, ...]
    zones: tuple[Zone, ...]
    notes: tuple[str, ...]
    _settings: ScanSettings = field(repr=False)
    _source: str | None = field(default=None, repr=False, compare=False)
    _area_key: str | None = field(default=None, repr=False, compare=False)
    _locations: Locations = field(repr=False, compare=False)
    _account: Account = field(default_factory=Account, repr=False, compare=False)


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
    reading: Reading | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> ScanResult:
    """Run Kulldorff's spatial scan on a DataFrame, a GeoDataFrame or a file.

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
    )
    read = read_table(table, reading, [area_key] if area_key else ())
    rows = read_rows(read, model, crs, areas, area_key)
    notes = read.account.notes()
    if read.has("date"):
        notes += ("The column date was not used: this scan looks at space alone.",)
    locations = Locations(rows)
    with open_runner(scheduler) as runner:
        clusters = find_clusters(locations, settings, runner, progress)
    result = conclude(locations, clusters, settings, notes)
    source = None if isinstance(table, pd.DataFrame) else os.fspath(table)
    return replace(result, _source=source, _area_key=area_key, _account=read.account)


def describe_table(
    table: Any, model: Model | None, crs: object, areas: Any, key: str | None, reading: Reading
) -> list[str]:
    """How `scan_table` would understand a table."""
    read = read_table(table, reading, [key] if key else ())
    rows = read_rows(read, model, crs, areas, key)
    found = (
        f"Model: {rows.model}, with {rows.cases.sum():,} cases among {rows.population.sum():,.0f}"
    )
    return [read.account.balance(), *read.account.notes(), "", *read.describe(), found]


def conclude(
    locations: Locations, clusters: list[Cluster], settings: ScanSettings, notes: tuple[str, ...]
) -> ScanResult:
    """Add the zones, and notes on what the scan could not have found."""
    people = float(locations.population.sum())
    if 1 / (settings.replicates + 1) >= settings.alpha:
        notes += ("With so few replicates no cluster can be significant. Ask for more.",)
    if large := int((locations.population > settings.max_share * people).sum()):
        notes += (
            f"{large:,} of the locations hold more than max-share ({settings.max_share:g}) "
            "of the population, and so can be in no cluster.",
        )
    return ScanResult(
        model=locations.rows.model,
        cases=int(locations.cases.sum()),
        population=int(people) if people.is_integer() else people,
        clusters=tuple(clusters),
        zones=tuple(priority_zones(locations, clusters)),
        notes=notes,
        _settings=settings,
        _locations=locations,
    )
