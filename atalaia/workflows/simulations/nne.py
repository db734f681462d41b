"""NNEs for a table of prevalence."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Shapes
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.simulations.prevalence import read_prevalence
from atalaia.ingest.table import Table, check_enough, read_valid_rows
from atalaia.ingest.values.text import quoted
from atalaia.report.folder import REFUSED, check_destination, refused_file, write_together
from atalaia.report.risk.files import NNE_FILES, nne_files
from atalaia.sim.nne import Exclusion
from atalaia.sim.prevalence import AreaPrevalence, Prevalence

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame


def nne_table(
    table: "File | DataFrame",
    exclusion: Exclusion | None = None,
    *,
    areas: "File | GeoDataFrame | None" = None,
    area_key: str | None = None,
    reading: Reading | None = None,
    out: File | None = None,
) -> Prevalence:
    """From a file or DataFrame of `area,prevalence[,low,high]`. The result's `needed` are the NNEs.

    With `areas`, a file of polygons or a GeoDataFrame, the report has a map.
    """
    if (areas is None) != (area_key is None):
        raise InputError(
            Message(
                "nne.areas_without_key",
                "--areas and --area-key go together: the polygons, and their names' column.",
            )
        )
    if out is not None:
        inputs = [Path(one) for one in (table, areas) if isinstance(one, str | Path)]
        check_destination(Path(out), *inputs, names=[*NNE_FILES, REFUSED])
    given = read_table(table, reading)
    if not given.account.read:
        given.fail(Message("nne.no_rows", "there are no rows under the header."))
    estimates = read_valid_rows(given, read_prevalence, refuse=given.reading.bad_rows == "refuse")
    check_enough(given)
    names, shapes = list(estimates), None
    if areas is not None:
        names, shapes = _placed(given, names, areas, area_key)
    found = Prevalence(
        title=Path(given.source).name,
        areas=tuple(
            AreaPrevalence(key=key, name=name, series=(one,))
            for name, (key, one) in zip(names, estimates.items(), strict=True)
        ),
        exclusion=exclusion or Exclusion(),
        notes=(given.account.balance(), *given.account.notes()),
    )
    if out is not None:
        files = refused_file(given.account, Path(out))
        write_together(Path(out), files | nne_files(found, shapes))
    return found


def _placed(
    table: Table, keys: list[str], given: "File | GeoDataFrame", key: str | None
) -> tuple[list[str], Shapes]:
    areas = read_polygons(
        given, key, reading=Reading(municipality=table.reading.municipality)
    ).areas
    gazetteer = Gazetteer(areas.keys, areas.names, table.reading.aliases)
    numbers = []
    for one in keys:
        if (number := gazetteer.find(one)) is None:
            cause = Message(
                "nne.unknown_area",
                "{name} is not among the polygons of {file}.",
                name=quoted(one),
                file=areas.source,
            )
            table.fail(joined([cause, gazetteer.near(one)]))
        numbers.append(number)
    return np.array(areas.labels, object)[numbers].tolist(), areas.shapes[numbers]
