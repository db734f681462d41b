"""Choosing the streets that maps show, for a city or for one command."""

import logging
import os
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats, Shapes
from atalaia.ingest.reading import File
from atalaia.report.maps.basemap import OPENSTREETMAP, Basemap, Bounds, drawing_over
from atalaia.report.maps.street_lines import light_lines
from atalaia.settings.documents import checked
from atalaia.settings.maps import Maps

# Streets are kept this far around a map, as a share of its size, and at least about a kilometre.
_MARGIN, _LEAST_MARGIN_DEGREES = 0.05, 0.01

log = logging.getLogger(__name__)


class StreetFile:
    """The streets of a file. It is read at once, so that a fault shows before any long work."""

    def __init__(self, file: File) -> None:
        from atalaia.ingest.places.streets import read_segments

        self._name, self._segments = os.fspath(file), read_segments(file)
        self._drawn: dict[Bounds, Shapes] = {}

    def around(self, bounds: Bounds) -> Shapes:
        """The light lines for a map. It is an error if the file has none there."""
        if bounds not in self._drawn:
            self._drawn[bounds] = light_lines(_near(self._segments, bounds))
        if not len(self._drawn[bounds]):
            raise InputError(
                Message(
                    "maps.streets_elsewhere",
                    "{source}: its streets lie outside the map. Check its city, its coordinate "
                    "system, and that longitude comes before latitude.",
                    source=self._name,
                )
            )
        return self._drawn[bounds]

    def segments_table(self, bounds: Bounds) -> str:
        """Every segment around a map, as a CSV file that `read_segments` reads."""
        ends = _near(self._segments, bounds).reshape(-1, 4).tolist()
        rows = (",".join(f"{one:.7f}" for one in row) for row in ends)
        return "\n".join(["lon1,lat1,lon2,lat2", *rows, ""])


def _near(segments: Floats, bounds: Bounds) -> Floats:
    low, high = np.reshape(bounds, (2, 2))
    margin = max(_MARGIN * (high - low).max(), _LEAST_MARGIN_DEGREES)
    meets = (segments.max(axis=1) >= low - margin) & (segments.min(axis=1) <= high + margin)
    return np.asarray(segments[meets.all(axis=1)])


@contextmanager
def using_basemap(
    *, tiles: str | None = None, streets: File | None = None, credit: str = ""
) -> Iterator[None]:
    """Within this block, every map that is written shows these streets.

    Give `tiles`, an address with {z}, {x} and {y}, or `streets`, a layer of lines that is put
    inside the map and needs no network. `credit` names their source, and tiles must have one.
    """
    name = None if streets is None else os.fspath(streets)
    checked(Maps, {"tiles": tiles, "streets": name, "credit": credit}, "")
    lines = None if streets is None else StreetFile(streets).around
    with drawing_over(Basemap(tiles or OPENSTREETMAP, credit if tiles or lines else "", lines)):
        yield


def city_basemap(folder: Path, maps: Maps) -> Basemap:
    """Its streets are read only when a map needs them."""
    if maps.streets:
        return Basemap(credit=maps.credit, streets=partial(_lines_or_none, folder, maps.streets))
    return Basemap(maps.tiles, maps.credit) if maps.tiles else Basemap()


def over_city(folder: Path, maps: Maps) -> AbstractContextManager[None]:
    return drawing_over(city_basemap(folder, maps), is_citys=True)


def city_streets(folder: Path, name: str) -> StreetFile:
    """The file is read again only once it has changed."""
    try:
        changed = (folder / name.partition("#")[0]).stat().st_mtime_ns
    except OSError:
        raise InputError(
            Message("maps.streets_missing", "{name} is not in the city's folder.", name=name)
        ) from None
    return _read(folder / name, changed)


@lru_cache(maxsize=1)
def _read(file: Path, _changed: int) -> StreetFile:
    return StreetFile(file)


def _lines_or_none(folder: Path, name: str, bounds: Bounds) -> Shapes:
    """A fault in the streets must not cost a city its night's run. Its form shows the fault."""
    try:
        return city_streets(folder, name).around(bounds)
    except (AtalaiaError, OSError) as error:
        log.warning("A map is drawn without its streets. %s", error)
        return np.empty(0, object)
