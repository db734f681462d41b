"""Setting up a city."""

import math
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.language import check_language
from atalaia.core.messages import Message
from atalaia.geo.territory import Territory
from atalaia.ingest.places.territory import read_territory, sizes_m2
from atalaia.settings import DEFAULT_MASK_RADIUS_M, DEFAULT_TIMEZONE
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

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_LEAST_MASK_M, _MOST_MASK_M = 50, 20_000


def init_city(
    home: Folder = None,
    *,
    boundary: "GeoDataFrame | str | os.PathLike[str]",
    areas: "GeoDataFrame | str | os.PathLike[str] | None" = None,
    area_key: str | None = None,
    mask_radius_m: float = DEFAULT_MASK_RADIUS_M,
    timezone: str = DEFAULT_TIMEZONE,
    name: str = "Atalaia",
    language: str | None = None,
    columns: Mapping[str, str] | None = None,
    dry_run: bool = False,
) -> list[str]:
    """Make a city's folder and database. Returns sentences on what was chosen.

    `columns` can name the areas' `name` and `population`. A dry run only reads the files.
    `language` is that of the city's alerts and nightly files, and is English unless it is given.
    """
    place = Home.find(home)
    if not _LEAST_MASK_M <= mask_radius_m <= _MOST_MASK_M:
        raise InputError(
            Message(
                "setup.mask_radius",
                "mask-radius must be from {least} to {most} metres.",
                least=_LEAST_MASK_M,
                most=_MOST_MASK_M,
            )
        )
    if language is not None:
        check_language(language)
    settings = new_settings(name, timezone, area_key, language=language)
    key = secrets.token_bytes(KEY_BYTES)
    parse_settings(settings, "")
    territory, understood = read_territory(boundary, areas, area_key, columns)
    if dry_run:
        return list(understood)
    with new_home(place), open_database(place) as database, database.connect() as connection:
        migrate(connection)
        with connection.transaction():
            stored_city.create(connection, territory, mask_radius_m, key_check(key))
            write_home(place, settings, key)
    return [*_describe(place, territory, mask_radius_m, timezone), *understood]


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


def _describe(home: Home, territory: Territory, radius_m: float, timezone: str) -> list[Message]:
    lines = [
        Message(
            "setup.done",
            "The city is set up in {folder}. Its days follow {timezone}.",
            folder=home.folder,
            timezone=timezone,
        ),
        Message(
            "setup.mask",
            "Every position is moved at random by up to {radius_m} m before it is stored.",
            radius_m=radius_m,
        ),
        Message(
            "setup.mask_advice",
            "A wider mask hides homes better, and hides small outbreaks too: one much "
            "smaller than the mask is often missed. The radius cannot be changed later.",
        ),
    ]
    if territory.areas is not None:
        if territory.populations is None:
            lines.append(
                Message(
                    "setup.areas_without_populations",
                    "It has {n} areas, with no column population, so clusters cannot be checked "
                    "against it.",
                    n=territory.area_count,
                )
            )
        else:
            lines.append(
                Message(
                    "setup.areas", "It has {n} areas, with populations.", n=territory.area_count
                )
            )
        if small := int((sizes_m2(territory.areas) < math.pi * radius_m**2).sum()):
            lines.append(
                Message(
                    "setup.small_areas",
                    "A position stays in its own area, and {n} of them are smaller than the "
                    "mask: there, a home is hidden only within its area.",
                    n=small,
                )
            )
    lines.append(
        Message(
            "setup.keep_the_key",
            "Keep a copy of {file}, away from the backups, which need it.",
            file=home.key_file,
        )
    )
    return lines
