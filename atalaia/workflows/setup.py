"""Setting up a city."""

import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from atalaia.core.errors import AtalaiaError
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
    write_private,
)
from atalaia.store import city as stored_city
from atalaia.store.migrate import migrate
from atalaia.workflows.city import key_check, open_database
from atalaia.workflows.ground import CityGround, describe_areas, describe_mask, read_ground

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


def set_up_city(home: Home, ground: CityGround, settings: str, key: bytes) -> None:
    """Store a new city, whole or not at all."""
    with new_home(home), open_database(home) as database, database.connect() as connection:
        migrate(connection)
        with connection.transaction():
            stored_city.create(connection, ground.territory, ground.mask_radius_m, key_check(key))
            if ground.tracts is not None:
                stored_city.replace_tracts(connection, ground.tracts)
            if ground.cells is not None:
                stored_city.create_mask(connection, ground.cells)
            write_home(home, settings, key)


@contextmanager
def new_home(home: Home) -> Iterator[None]:
    """Claim a folder for a city, and leave it as it was if that fails."""
    parts = (home.settings_file, home.key_file, home.database_folder)
    existed = home.folder.exists()
    claim = home.folder / ".setting-up"
    home.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    try:
        claim.mkdir()
    except FileExistsError:
        raise AtalaiaError(
            Message(
                "setup.under_way",
                "{folder} is being set up. If it is not, remove {claim}.",
                folder=home.folder,
                claim=claim,
            )
        ) from None
    try:
        if taken := next(filter(Path.exists, parts), None):
            raise AtalaiaError(
                Message(
                    "setup.folder_taken",
                    "{path} exists: this folder already holds a city. Choose another.",
                    path=taken,
                )
            )
        try:
            yield
        except BaseException:
            home.settings_file.unlink(missing_ok=True)
            home.key_file.unlink(missing_ok=True)
            shutil.rmtree(home.database_folder, ignore_errors=True)
            raise
    finally:
        claim.rmdir()
        if not existed and not any(home.folder.iterdir()):
            home.folder.rmdir()


def write_home(home: Home, settings: str, key: bytes) -> None:
    write_private(home.key_file, key.hex() + "\n")
    write_private(home.settings_file, settings)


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
