"""Setting up a city."""

import os
import secrets
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from atalaia.core.language import check_language
from atalaia.core.messages import Message
from atalaia.ingest.reading import Reading
from atalaia.settings import DEFAULT_TIMEZONE
from atalaia.settings.home import (
    KEY_BYTES,
    Folder,
    Home,
    new_settings,
    parse_settings,
)
from atalaia.store import city as stored_city
from atalaia.store.database import Connection, Database
from atalaia.store.migrate import migrate
from atalaia.workflows.city import key_check, open_database
from atalaia.workflows.ground import CityGround, describe_areas, describe_mask, read_ground
from atalaia.workflows.new_home import new_home, writing_home

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame


def init_city(
    home: Folder = None,
    *,
    boundary: "GeoDataFrame | str | os.PathLike[str]",
    areas: "GeoDataFrame | str | os.PathLike[str] | None" = None,
    area_key: str | None = None,
    district_key: str | None = None,
    mask_radius_m: float | None = None,
    population: "GeoDataFrame | DataFrame | str | os.PathLike[str] | None" = None,
    mask_people: int | None = None,
    timezone: str = DEFAULT_TIMEZONE,
    name: str = "Atalaia",
    language: str | None = None,
    columns: Mapping[str, str] | None = None,
    reading: Reading | None = None,
    crs: str | int | None = None,
    dry_run: bool = False,
) -> list[str]:
    """Make a city's folder and database. Returns sentences on what was chosen.

    `population` holds residents by census tract, grid square or point, and `reading` and `crs` say
    how to read it. With it, each home is hidden among `mask_people` residents (500), unless
    `mask_radius_m` is given. Without it, positions are moved by up to `mask_radius_m` (2,000).

    `district_key` is the areas' column that groups them into health districts.
    `reading.municipality` keeps one municipality's polygons, where the files cover several.
    `reading.decimal` also settles populations such as 12.500 in `areas`.
    `columns` can name the areas' `name` and `population`. A dry run only reads the files.
    `language` is that of the city's alerts and nightly files, and is English unless it is given.
    """
    place = Home.find(home)
    if language is not None:
        check_language(language)
    settings = new_settings(name, timezone, area_key, language=language)
    parse_settings(settings, "")
    ground = read_ground(
        boundary,
        areas,
        area_key,
        district_key=district_key,
        columns=columns,
        population=population,
        reading=reading,
        crs=crs,
        mask_radius_m=mask_radius_m,
        mask_people=mask_people,
    )
    if dry_run:
        return [*ground.understood, *(describe_mask(ground) if ground.cells else ())]
    set_up_city(place, ground, settings, secrets.token_bytes(KEY_BYTES))
    return [*_describe(place, ground, timezone), *ground.understood]


def set_up_city(
    home: Home,
    ground: CityGround,
    settings: str,
    key: bytes,
    fill: Callable[[Database, Connection], None] | None = None,
) -> None:
    """Store a new city, whole or not at all. `fill` adds to it in the same transaction."""
    with new_home(home), open_database(home) as database, database.connect() as connection:
        migrate(connection)
        with writing_home(home, settings, key), connection.transaction():
            stored_city.create(connection, ground.territory, ground.mask_radius_m, key_check(key))
            if ground.tracts is not None:
                stored_city.replace_tracts(connection, ground.tracts)
            if ground.cells is not None:
                stored_city.create_mask(connection, ground.cells)
            if fill is not None:
                fill(database, connection)


def _describe(home: Home, ground: CityGround, timezone: str) -> list[Message]:
    return [
        Message(
            "setup.done",
            "The city is set up in {folder}. Its days follow {timezone}.",
            folder=home.folder,
            timezone=timezone,
        ),
        *describe_mask(ground),
        *describe_areas(ground),
        Message(
            "setup.keep_the_key",
            "Keep a copy of {file}, away from the backups, which need it.",
            file=home.key_file,
        ),
    ]
