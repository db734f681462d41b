"""The polygons that are to replace a city's areas, from their file."""

import geopandas
from shapely.geometry.base import BaseGeometry

from atalaia.core.messages import Message
from atalaia.geo.territory import Territory
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.formats import MAP_LAYER
from atalaia.ingest.files.layers import read_layer
from atalaia.ingest.files.source import find_source
from atalaia.ingest.phrases import no_polygons
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.territory import read_territory
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import has_geometry
from atalaia.ingest.values.text import as_text


def likely_keys(file: File, known: Gazetteer, usual: str | None) -> list[str]:
    """The layer's columns, with the one that most likely identifies its areas first.

    That is the column that the city was set up with, or else the one that names the most of its
    areas, or else one of words that differ from row to row.
    """
    source = find_source(file, MAP_LAYER.suffixes)
    frame, _notes = read_layer(source, None)
    if not has_geometry(frame):
        raise no_polygons(source.name)

    def merit(header: str) -> tuple[bool, int, bool, int]:
        cells = set(map(as_text, frame[header].tolist()))
        found = {known.find(cell) for cell in cells} - {None}
        has_words = any(letter.isalpha() for cell in cells for letter in cell)
        is_usual = usual is not None and column_name(header) == column_name(usual)
        return is_usual, len(found), has_words and 2 * len(cells) > len(frame), len(cells)

    headers = [one for one in frame.columns if one != frame.active_geometry_name]
    return sorted(headers, key=merit, reverse=True)


def read_new_areas(
    file: File,
    boundary: BaseGeometry,
    key: str,
    reading: Reading,
    district_key: str | None,
) -> tuple[Territory, list[Message]]:
    """They are checked as a new city's are. Also gives how the file was understood."""
    outline = geopandas.GeoDataFrame(geometry=[boundary], crs="EPSG:4326")
    territory, (_span, *understood) = read_territory(outline, file, key, reading, district_key)
    return territory, understood
