"""Reads IBGE's CNEFE 2022, or any table of street, number and position."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from atalaia.core.messages import Message
from atalaia.core.types import Bools, Column, Ints
from atalaia.geo.space import Sphere
from atalaia.ingest.addresses.directory import Directory
from atalaia.ingest.addresses.typed import NO_NUMBER, house_number, postcode_key
from atalaia.ingest.files.tables import read_parts
from atalaia.ingest.places.coordinates import read_coordinates
from atalaia.ingest.places.gazetteer import ibge_code
from atalaia.ingest.places.positions import Far
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import NO_ROWS, Table, check_enough, read_valid_rows, the_column
from atalaia.ingest.values.text import MISSING, quoted

_ROWS_A_PART = 100_000
_STREET_PARTS = ("nom_tipo_seglogr", "nom_titulo_seglogr", "nom_seglogr")
_CNEFE = [*_STREET_PARTS, "num_endereco", "dsc_modificador", "dsc_localidade", "cod_municipio"]
_CNEFE += ["nv_geo_coord", "cod_especie"]
_DWELLINGS = ("1", "2")  # COD_ESPECIE: private and collective
_ROUGH = ("5", "6")  # NV_GEO_COORD: the middle of a locality, or of a census tract

_ONLY_ROUGH = Message("addresses.rough", "their position is only that of a locality or a tract.")
_NO_STREETS = Message(
    "addresses.no_streets",
    "this seems to be the CNEFE's file of coordinates, which has no street names. Download "
    "IBGE's file of addresses, which has the column NOM_SEGLOGR.",
)
_FAR = Message("addresses.far", "they are far from the city.")
_ELSEWHERE = Message("addresses.elsewhere", "they are in another municipality.")


def read_directory(
    file: File, reading: Reading, crs: str | int | None = None, far: Far | None = None
) -> tuple[Directory, Table]:
    """The addresses, and an empty table that has the file's account. `far` ones are left out."""
    parts = _DirectoryParts(crs, far)
    for table in read_parts(file, _ROWS_A_PART, replace(reading, profile="none"), _CNEFE):
        if not table.account.read:
            table.fail(NO_ROWS)
        read_valid_rows(table, parts.add, reading.bad_rows != "stop")
    check_enough(table)
    if len(parts.towns) > 1 and far is None and reading.municipality != "all":
        table.fail(
            Message(
                "addresses.several_municipalities",
                "it has the addresses of several municipalities. Give --municipality with the "
                "IBGE code of yours, such as {code}, or with all.",
                code=quoted(min(parts.towns)),
            )
        )
    return parts.directory(), table.only(np.zeros(len(table.rows), bool))


class _DirectoryParts:
    def __init__(self, crs: str | int | None, far: Far | None) -> None:
        self._crs, self._far = crs, far
        self._texts: dict[str, dict[str, int]] = defaultdict(dict)
        self._arrays: dict[str, list[Column]] = defaultdict(list)
        self.towns: set[str] = set()

    def add(self, table: Table) -> None:
        street = [one for one in _STREET_PARTS if table.has(one, "nom_seglogr")]
        if not (street := street or _first(table, "street", "address")):
            if table.has("cod_especie"):
                table.fail(_NO_STREETS)
            table.missing(the_column("street"))
        table = table.leave_out(_is_among(table, "nv_geo_coord", _ROUGH), _ONLY_ROUGH)
        if table.has("cod_municipio") and (town := ibge_code(table.reading.municipality or "")):
            codes, cells = table.distinct("cod_municipio")
            elsewhere = np.array([ibge_code(cell) != town for cell in cells], bool)
            table = table.leave_out(elsewhere[codes], _ELSEWHERE)
        if not table.rows:
            return
        placed = read_coordinates(table, self._crs)
        if placed is None or not placed[0].on_earth:
            table.missing(Message("addresses.position_columns", "the columns lon and lat"))
        lonlat = placed[1] if isinstance(placed[0], Sphere) else placed[0].to_map(placed[1])
        table.refuse(
            np.asarray((lonlat == 0).all(axis=1)),
            Message("addresses.zero", "lat and lon are 0,0."),
        )
        if self._far is not None:
            far = self._far(lonlat)
            table, lonlat = table.leave_out(far, _FAR), lonlat[~far]
        number = _each(table, _first(table, "num_endereco", "number"), house_number)
        number[_is_among(table, "dsc_modificador", ("KM",))] = NO_NUMBER
        locality = _first(table, "dsc_localidade", "neighbourhood", "area")
        arrays = {
            "street": self._coded(table, "streets", street, str),
            "locality": self._coded(table, "localities", locality, str),
            "postcode": self._coded(table, "postcodes", _first(table, "postcode"), postcode_key),
            "number": number,
            "lonlat": lonlat,
            "is_dwelling": _is_among(table, "cod_especie", _DWELLINGS)
            | (not table.has("cod_especie")),
        }
        for name, array in arrays.items():
            self._arrays[name].append(array)
        if table.has("cod_municipio"):
            self.towns.update(filter(None, table.distinct("cod_municipio")[1]))

    def directory(self) -> Directory:
        return Directory(
            streets=list(self._texts["streets"]),
            localities=list(self._texts["localities"]),
            postcodes=list(self._texts["postcodes"]),
            **{name: np.concatenate(parts) for name, parts in self._arrays.items()},
        )

    def _coded(
        self, table: Table, kind: str, names: Sequence[str], tidy: Callable[[str], str]
    ) -> Ints:
        known = self._texts[kind]
        return _each(table, names, lambda text: known.setdefault(tidy(text), len(known)))


def _first(table: Table, *names: str) -> list[str]:
    return list(filter(table.has, names))[:1]


def _each(table: Table, names: Sequence[str], read: Callable[[str], int]) -> Ints:
    """Reads each distinct text once. The cells of several columns make one text."""
    codes, texts = np.zeros(len(table.rows), np.int64), [""]
    for name in names:
        own, cells = table.distinct(name)
        cells = ["" if cell in MISSING else cell for cell in cells]
        codes, pairs = pd.factorize(codes * len(cells) + own)
        texts = [f"{texts[n // len(cells)]} {cells[n % len(cells)]}".strip() for n in pairs]
    return np.array(list(map(read, texts)), np.int64)[codes]


def _is_among(table: Table, name: str, values: Sequence[str]) -> Bools:
    return _each(table, _first(table, name), values.__contains__) > 0
