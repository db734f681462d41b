"""The files of a scan, read into the rows that the engine takes."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.geo.centres import spaced_centres
from atalaia.ingest.columns import OR_IN_POLYGONS
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.phrases import any_of
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.scans.centres import read_centres
from atalaia.ingest.scans.data_sets import read_sets
from atalaia.ingest.scans.risks import read_risks
from atalaia.ingest.scans.scan_rows import check_places, read_rows
from atalaia.ingest.scans.set_tables import (
    DATA_SET,
    added_up,
    is_by_status,
    read_files,
    split_by_column,
)
from atalaia.ingest.scans.shared_outcomes import with_outcomes
from atalaia.ingest.scans.values import CENSORED, OF_CATEGORIES, VALUE, ValueColumn
from atalaia.ingest.table import Table
from atalaia.scan.models import MODELS
from atalaia.scan.period import Period
from atalaia.scan.rows import Rows
from atalaia.scan.settings import Model
from atalaia.workflows.scan_options import (
    LINKED,
    SAME_SET,
    DataSets,
    ScanWindows,
    no_effect,
    shape_of,
)

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_OF_VALUES = [name for name, model in MODELS.items() if model.has_values]
_NO_CONTROLS = Message(
    "scan_input.sets_by_status",
    "data sets that are made from the classification have no controls. Give --model permutation "
    "with --time, or --model poisson.",
)


@dataclass(frozen=True, eq=False)
class ReadInput:
    """`tables` are the files as they were read, and `account` is that of them all."""

    rows: Rows
    tables: list[Table]
    account: RowAccount


@dataclass(frozen=True, eq=False)
class ScanInput:
    """The arguments of `scan_table` that bear on reading."""

    table: pd.DataFrame | File
    model: Model | None
    crs: str | int | None
    areas: "GeoDataFrame | File | None"
    area_key: str | None
    reading: Reading
    period: Period | None
    covariates: Sequence[str]
    population: pd.DataFrame | File | None
    windows: ScanWindows
    data_sets: DataSets | None
    known_risks: pd.DataFrame | File | None
    value: str | None
    categories: Sequence[str]
    censored: str | None

    def __post_init__(self) -> None:
        if isinstance(self.covariates, str):
            raise InputError(
                Message(
                    "scan_table.covariates_not_a_list",
                    'covariates is a list of columns, such as ["age", "sex"].',
                )
            )
        for name, models in (
            ("value", _OF_VALUES),
            ("categories", OF_CATEGORIES),
            ("censored", ["exponential"]),
        ):
            if getattr(self, name) and self.model not in models:
                raise no_effect(name, "model", models)

    def read(self) -> ReadInput:
        values = ValueColumn(self.model, self.categories) if self.model in _OF_VALUES else None
        found = self._cases(values)
        rows, account = found.rows, found.account
        if values:
            rows, notes = values.concluded(rows)
            account.warn(*notes)
        rows = self._with_windows(rows, account)
        if self.known_risks is not None:
            if not MODELS[rows.model].has_population:
                raise no_effect("known_risks", "model", ["poisson"])
            risks = read_risks(
                self.known_risks, rows, self._names(rows), self.area_key, self.reading
            )
            rows = replace(rows, risks=risks)
            account.warn(Message("scan_input.risks", "The expected cases allow for known risks."))
        return replace(found, rows=rows)

    def record(self) -> dict[str, str]:
        """What else was read, under the options' names. A file is named without its folder."""
        windows, sets = self.windows, self.data_sets
        files = {"network": windows.network, "streets": windows.streets, "grid": windows.grid}
        names = {name: _name(one) for name, one in files.items() if one is not None}
        names |= {} if self.known_risks is None else {"known_risks": _name(self.known_risks)}
        names["with"] = ", ".join(map(_name, sets.others.values() if sets else ()))
        columns = {
            "value": self.value,
            "censored": self.censored,
            "set_column": sets.column if sets else None,
        }
        return {name: text for name, text in (names | columns).items() if text}

    def _cases(self, values: ValueColumn | None) -> ReadInput:
        sets = self.data_sets
        named = {VALUE: self.value, CENSORED: self.censored, DATA_SET: sets and sets.column}
        columns = {ours: theirs for ours, theirs in named.items() if theirs}
        reading = replace(self.reading, columns={**self.reading.columns, **columns})
        shared = [*filter(None, [self.area_key]), *self.covariates]
        extra = [*shared, *columns, *[OR_IN_POLYGONS] * bool(self.area_key)]
        extra += [VALUE] * bool(values) + [CENSORED] * (self.model == "exponential")

        is_temporal = self.windows.shape == "temporal"

        def read(table: Table, period: Period | None) -> Rows:
            censuses = None
            if self.population is not None:
                said = Reading(decimal=table.reading.decimal, accept=table.reading.accept)
                censuses = read_table(self.population, said, [*shared, "population", "year"])
            given = self.model, self.crs, self.areas, self.area_key
            return read_rows(
                table, *given, period, self.covariates, censuses, values, sets is None, is_temporal
            )

        if sets and sets.others:
            files = read_files(self._files(sets), reading, extra)
            parts = {name: with_outcomes(one, VALUE) for name, one in files.items()}
            split = None
        else:
            table = read_table(self.table, reading, extra)
            for name in [VALUE] * bool(values) + [DATA_SET] * bool(sets):
                table = with_outcomes(table, name)
            if sets is None:
                return ReadInput(read(table, self.period), [table], table.account)
            if is_by_status(table) and not self._is_without_controls():
                table.fail(_NO_CONTROLS)
            parts, split = split_by_column(table), table
        rows = read_sets(parts, read, self.period, self.areas is not None)
        if not is_temporal:
            check_places(split or next(iter(parts.values())), rows)
        return ReadInput(rows, [split] if split else list(parts.values()), added_up(parts, split))

    def _is_without_controls(self) -> bool:
        if self.model:
            return not MODELS[self.model].has_controls
        return self.period is not None or self.population is not None

    def _files(self, sets: DataSets) -> dict[str, pd.DataFrame | File]:
        """The first data set is named after its file."""
        first = Path(_name(self.table)).stem
        files = {first: self.table, **{str(name): one for name, one in sets.others.items()}}
        paths = [
            os.path.realpath(one) for one in files.values() if not isinstance(one, pd.DataFrame)
        ]
        if len(files) <= len(sets.others) or len(set(paths)) < len(paths):
            raise InputError(SAME_SET)
        return files

    def _with_windows(self, rows: Rows, account: RowAccount) -> Rows:
        grid, shape = self.windows.grid, shape_of(self.windows)
        if shape in LINKED:
            return self._with_network(rows, account, through_empty=shape == "network")
        if grid is None:
            return rows
        if isinstance(grid, Real | float | int):
            centres = spaced_centres(rows.space, rows.xy, float(grid))
        else:
            centres = read_centres(grid, rows, self.crs, self.reading)
        account.warn(
            Message(
                "scan_input.grid", "The windows grow from a grid of {n} centres.", n=len(centres)
            )
        )
        return replace(rows, centres=centres)

    def _with_network(self, rows: Rows, account: RowAccount, through_empty: bool) -> Rows:
        from atalaia.ingest.scans import networks  # which brings in scipy
        from atalaia.ingest.scans.links import read_links

        if self.windows.streets is not None:
            return networks.with_streets(rows, self.windows.streets, account)
        if self.windows.network is not None:
            links = read_links(self.windows.network, rows.space, self.reading)
            return networks.with_links(rows, links, self._names(rows), account, through_empty)
        if rows.areas is None:
            raise InputError(
                Message(
                    "scan_input.needs_network",
                    "--window {shape} needs a network. Give {options}.",
                    shape=self.windows.shape,
                    options=any_of(["--areas", "--network", *["--streets"] * through_empty]),
                )
            )
        return networks.with_touching_areas(rows, account, through_empty)

    def _names(self, rows: Rows) -> Gazetteer | None:
        if rows.areas is None or self.area_key is None:
            return None
        return Gazetteer(rows.areas.keys, rows.areas.names, self.reading.aliases)


def _name(given: pd.DataFrame | File | float) -> str:
    if isinstance(given, str | os.PathLike):
        return Path(given).name
    return "table" if isinstance(given, pd.DataFrame) else f"{given:g}"
