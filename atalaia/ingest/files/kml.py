"""KML and KMZ, as Google Earth, My Maps, QGIS and ArcGIS save them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from atalaia.core.messages import Message
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import guess_warning, table_encoding
from atalaia.ingest.files.markup import read_xml, text_blocks
from atalaia.ingest.files.packed import tables_among
from atalaia.ingest.files.placemarks import Placemark, PlacemarkReader
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.web_page import html_tables
from atalaia.ingest.phrases import no_polygons
from atalaia.ingest.values.text import as_text, listing

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_FOLDER = Message("kml.folder", "folder")
_SAME_GROUND = 0.5  # of the smaller. Neighbours that were drawn by hand share far less
_LINKS = Message(
    "kml.links",
    "It links to other maps, which Atalaia does not fetch. If their shapes are needed, export the "
    "map with its data and not as a link.",
)


def read_kml(source: Source) -> tuple["GeoDataFrame", tuple[Message, ...]]:
    """The folder that was named, or else all the folders that make up one layer."""
    import geopandas

    content = source
    if source.entries:
        content = replace(source.as_zip(), member=tables_among(source.entries, [".kml"])[0])
    content.check_size(limits.MOST_BYTES_IN_MEMORY)
    encoding, reader = table_encoding(content), PlacemarkReader(source)
    read_xml(source, text_blocks(content, encoding), reader)
    if not reader.folders:
        raise source.error(_LINKS) if reader.has_links else no_polygons(source.name)
    names, notes = _chosen(source, reader.folders)
    marks = sorted((one for name in names for one in reader.folders[name]), key=lambda m: m.number)
    rows = [_described(source, one.cells) for one in marks]
    columns = list(dict.fromkeys(["Name", *(column for row in rows for column in row)]))
    limits.check(source.name, len(columns), limits.MOST_COLUMNS, limits.COLUMNS)
    limits.check(source.name, len(columns) * len(rows), limits.MOST_CELLS, limits.CELLS)
    cells = pd.DataFrame(rows, columns=[one for one in columns if one != "geometry"])
    shapes = np.array([one.shape() for one in marks], object)
    frame = geopandas.GeoDataFrame(cells, geometry=shapes, crs=4326)
    return frame, guess_warning(encoding, None) + notes + (_LINKS,) * reader.has_links


def _chosen(
    source: Source, folders: dict[str, list[Placemark]]
) -> tuple[list[str], tuple[Message, ...]]:
    """Folders often only group one layer's polygons, as districts group neighbourhoods.

    Folders whose polygons lie over each other are different layers. So are folders of points,
    which may be different diseases or years.
    """
    if source.part is not None or len(folders) == 1:
        return [source.choose(list(folders), _FOLDER)], ()
    dimensions = {name: _dimension(marks) for name, marks in folders.items()}
    top = max(dimensions.values())
    names = [name for name in folders if dimensions[name] == top]
    if top < 1:
        names = [source.choose(names, _FOLDER)]
    elif top == 2 and _overlap([folders[name] for name in names]):
        names = names[:1]
    if not (others := [name for name in folders if name not in names]):
        return names, ()
    note = Message(
        "kml.other_folders",
        "Of the folders in {file}, Atalaia read {chosen}, and not {others}. For another, name it "
        'as in "FILE#FOLDER", or save it as a file of its own.',
        file=source.path.name,
        chosen=listing(names),
        others=listing(others),
    )
    return names, (note,)


def _dimension(marks: Sequence[Placemark]) -> int:
    return max((int(shapely.get_dimensions(part)) for m in marks for part in m.parts), default=-1)


def _overlap(folders: Sequence[Sequence[Placemark]]) -> bool:
    """Whether a good share of any folder's ground is another's too."""
    parts = ([part for one in marks for part in one.parts] for marks in folders)
    grounds = np.array([shapely.union_all(shapely.make_valid(one)) for one in parts], object)
    pairs = shapely.STRtree(grounds).query(grounds, "intersects")
    one, other = grounds[pairs[:, pairs[0] < pairs[1]]]
    smaller = np.minimum(shapely.area(one), shapely.area(other))
    return bool((shapely.area(shapely.intersection(one, other)) > _SAME_GROUND * smaller).any())


def _described(source: Source, cells: dict[str, object]) -> dict[str, object]:
    """ArcGIS puts the attributes in the description, as a table of names and values."""
    description = str(cells.get("description") or "")
    if "</table>" not in description.lower():
        return cells
    pairs = (row for tab in html_tables(source, [description, "</html>"]) for _, row in tab.rows())
    found = {as_text(row[0]): row[1] for row in pairs if len(row) == 2 and row[0]}
    return {name: None if value == "<Null>" else value for name, value in found.items()} | cells
