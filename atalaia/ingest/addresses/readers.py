"""The choice between placing a file's rows as usual and placing them by address."""

from typing import TYPE_CHECKING

from atalaia.ingest.places.row_places import PlaceReader
from atalaia.ingest.reading import File
from atalaia.ingest.table import Table

if TYPE_CHECKING:
    from geopandas import GeoDataFrame


def place_reader(
    table: Table, crs: str | int | None, given: "GeoDataFrame | File | None", area_key: str | None
) -> PlaceReader:
    """The reader that the table's options ask for."""
    if table.reading.addresses is None:
        return PlaceReader(table, crs, given, area_key)
    from atalaia.ingest.addresses.file_places import AddressedPlaces

    return AddressedPlaces(table, crs, given, area_key)
