"""Changing the streets that a city's maps show."""

import shapely

from atalaia.core.errors import AtalaiaError, message_of
from atalaia.ingest.reading import File
from atalaia.report.folder import write_together
from atalaia.report.maps.basemap import Bounds
from atalaia.settings.documents import checked
from atalaia.settings.maps import UPLOADED_STREETS, WHOLE_STREETS, Maps
from atalaia.store import access
from atalaia.workflows.basemaps import StreetFile, city_streets
from atalaia.workflows.change_settings import change_settings
from atalaia.workflows.city import City


def bounds_of(city: City) -> Bounds:
    return tuple(shapely.total_bounds(city.stored.territory.shapes).tolist())


def change_basemap(
    city: City, who: str, tiles: str | None = None, streets: str | None = None, credit: str = ""
) -> None:
    """With neither `tiles` nor `streets`, the maps go back to OpenStreetMap."""
    checked(Maps, {"tiles": tiles, "streets": streets, "credit": credit}, "")
    changes = {"maps.tiles": tiles, "maps.streets": streets, "maps.credit": credit or None}
    change_settings(city, changes, who)


def upload_streets(city: City, who: str, file: File, credit: str) -> None:
    """Keep the file's lines that lie in the city, without its columns, and show them on maps."""
    checked(Maps, {"credit": credit}, "")
    streets = StreetFile(file)
    lines, whole = streets.around(bounds_of(city)), streets.segments_table(bounds_of(city))
    text = shapely.to_geojson(shapely.multilinestrings(lines))
    with city.database.connect() as connection, connection.transaction():
        access.audit(connection, "settings", f"{UPLOADED_STREETS}: {file}", who)
        write_together(city.home.folder, {UPLOADED_STREETS: str(text), WHOLE_STREETS: whole})
    change_basemap(city, who, streets=UPLOADED_STREETS, credit=credit)


def streets_fault(city: City) -> str | None:
    """Why the city's file of streets cannot be drawn, or None."""
    try:
        if name := city.settings.maps.streets:
            city_streets(city.home.folder, name).around(bounds_of(city))
    except AtalaiaError as error:
        return message_of(error)
    return None
