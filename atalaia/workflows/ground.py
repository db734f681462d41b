"""A new city's ground, residents and mask: read from its files, and put into words."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.geo.areas import Areas
from atalaia.geo.people_mask import MaskCells, mask_cells
from atalaia.geo.residents import Tracts
from atalaia.geo.territory import Territory
from atalaia.ingest.places.census import read_census
from atalaia.ingest.places.census_file import open_census
from atalaia.ingest.places.first_populations import populations_by_area
from atalaia.ingest.places.territory import read_territory, sizes_m2
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.table import Table
from atalaia.ingest.values.text import listing
from atalaia.settings import DEFAULT_MASK_RADIUS_M

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

DEFAULT_MASK_PEOPLE = 500
_LEAST_MASK_M, _MOST_MASK_M = 50, 20_000
_LEAST_MASK_PEOPLE, _MOST_MASK_PEOPLE = 20, 100_000
_MASK_NEEDS_TRACTS = Message(
    "setup.mask_needs_tracts",
    "it gives residents by area, and --mask-people needs them by census tract, grid square or "
    "point. Give such a file, or give --mask-radius.",
)


@dataclass(frozen=True, eq=False)
class CityGround:
    """`understood` says how the files were read. With `cells`, the radius is a typical cell's."""

    territory: Territory
    understood: list[Message]
    mask_radius_m: float
    tracts: Tracts | None = None
    cells: MaskCells | None = None


def read_ground(
    boundary: "GeoDataFrame | File",
    areas: "GeoDataFrame | File | None",
    area_key: str | None,
    *,
    district_key: str | None = None,
    columns: Mapping[str, str] | None = None,
    population: "GeoDataFrame | DataFrame | File | None" = None,
    reading: Reading | None = None,
    crs: str | int | None = None,
    mask_radius_m: float | None = None,
    mask_people: int | None = None,
) -> CityGround:
    """The arguments are those of `init_city`."""
    _check_mask(mask_radius_m, mask_people, population is not None)
    said = reading or Reading()
    of_polygons = Reading(decimal=said.decimal, municipality=said.municipality)
    if population is None and (said != of_polygons or crs is not None):
        raise InputError(
            Message(
                "setup.reading_needs_population",
                "--population-column and --crs say how to read --population, which was not "
                "given. For a column of --areas, give --column population=NAME.",
            )
        )
    of_polygons = replace(of_polygons, columns=columns or {})
    territory, understood = read_territory(boundary, areas, area_key, of_polygons, district_key)
    if territory.areas is not None and district_key is not None:
        understood += describe_districts(territory.areas, territory.districts or [])
    ground = CityGround(territory, understood, mask_radius_m or DEFAULT_MASK_RADIUS_M)
    if population is None:
        return ground
    table = open_census(population, said)
    if by_area := populations_by_area(population, table, territory, area_key):
        table, territory, total = by_area
        if mask_people is not None:
            table.fail(_MASK_NEEDS_TRACTS)
        return replace(
            ground, territory=territory, understood=[*understood, *_described(table), total]
        )
    census = read_census(table, territory, territory.populations, reading, crs)
    understood += [*_described(census.table), *census.notes]
    if mask_radius_m is not None:
        return replace(ground, tracts=census.tracts)
    cells = mask_cells(territory, census.tracts, int(mask_people or DEFAULT_MASK_PEOPLE))
    return replace(ground, tracts=census.tracts, cells=cells, mask_radius_m=cells.radius_m)


def _described(table: Table) -> list[Message]:
    return [
        Message("setup.residents_file", "Residents: {file}", file=table.source),
        *table.describe(profile=False),
        table.account.balance(),
        *table.account.notes(),
    ]


def _check_mask(radius_m: float | None, people: int | None, has_residents: bool) -> None:
    if radius_m is not None and not _LEAST_MASK_M <= radius_m <= _MOST_MASK_M:
        raise InputError(
            Message(
                "setup.mask_radius",
                "mask-radius must be from {least} to {most} metres.",
                least=_LEAST_MASK_M,
                most=_MOST_MASK_M,
            )
        )
    if people is None:
        return
    if radius_m is not None:
        raise InputError(
            Message(
                "setup.two_masks",
                "A city has one mask. Give --mask-people or --mask-radius, not both.",
            )
        )
    if not has_residents:
        raise InputError(
            Message(
                "setup.mask_needs_population",
                "--mask-people needs --population, a file that says where the residents live.",
            )
        )
    if not isinstance(people, Integral) or not _LEAST_MASK_PEOPLE <= people <= _MOST_MASK_PEOPLE:
        raise InputError(
            Message(
                "setup.mask_people",
                "mask-people must be a whole number from {least} to {most}.",
                least=_LEAST_MASK_PEOPLE,
                most=_MOST_MASK_PEOPLE,
            )
        )


def describe_mask(ground: CityGround) -> list[Message]:
    """What the mask does, and what it costs."""
    if (cells := ground.cells) is None:
        return [
            Message(
                "setup.mask",
                "Every position is moved at random by up to {radius_m} m before it is stored.",
                radius_m=ground.mask_radius_m,
            ),
            Message(
                "setup.mask_advice",
                "A wider mask hides homes better, and hides small outbreaks too: one much "
                "smaller than the mask is often missed. The radius cannot be changed later.",
            ),
        ]
    lines = [
        Message(
            "setup.people_mask",
            "Each home is hidden among at least {people} residents before it is stored. The mask "
            "has {n} {n|cell|cells}. A typical cell's radius is {radius_m} m, and the widest's is "
            "{widest_m} m.",
            people=cells.least_people,
            n=len(cells.residents),
            radius_m=round(cells.radius_m),
            widest_m=10 * math.ceil(cells.radii_m.max() / 10),
        ),
        Message(
            "setup.people_mask_advice",
            "More residents hide a home better, and hide small outbreaks too. The cells cannot be "
            "changed later.",
        ),
    ]
    areas = ground.territory.areas
    if areas is not None and len(small := cells.small_areas(len(areas.keys))):
        lines.append(
            Message(
                "setup.joined_areas",
                "An area with fewer than {people} residents joins a neighbour's cell, so a home "
                "there may be shown in the neighbour. Such areas: {areas}.",
                people=cells.least_people,
                areas=listing(areas.labels[one] for one in small),
            )
        )
    return lines


def describe_districts(areas: Areas, districts: list[str]) -> list[Message]:
    """The health districts, and the areas that are in none."""
    if not (names := sorted(set(districts) - {""})):
        return [Message("setup.no_districts", "No area has a district in that column.")]
    lines = [
        Message(
            "setup.districts",
            "The areas are in {n} health {n|district|districts}: {names}.",
            n=len(names),
            names=listing(names),
        )
    ]
    if loose := [area for area, name in zip(areas.labels, districts, strict=True) if not name]:
        lines.append(
            Message(
                "setup.areas_in_no_district",
                "These areas are in no district: {areas}.",
                areas=listing(loose),
            )
        )
    return lines


def describe_areas(ground: CityGround) -> list[Message]:
    """Whether the areas have populations, and whether any is narrower than a mask by radius."""
    territory = ground.territory
    if territory.areas is None:
        return []
    if territory.populations is not None and np.isnan(territory.populations).any():
        line = Message(
            "setup.areas_some_populations",
            "It has {n} areas, and the polygons give populations for {known} of them.",
            n=territory.area_count,
            known=int(np.isfinite(territory.populations).sum()),
        )
    elif territory.populations is not None:
        line = Message("setup.areas", "It has {n} areas, with populations.", n=territory.area_count)
    elif ground.tracts is not None:
        line = Message(
            "setup.areas_from_tracts",
            "It has {n} areas, whose populations are added up from the tracts.",
            n=territory.area_count,
        )
    else:
        line = Message(
            "setup.areas_without_populations",
            "It has {n} areas, with no column population, so clusters cannot be checked "
            "against it.",
            n=territory.area_count,
        )
    small = int((sizes_m2(territory.areas) < math.pi * ground.mask_radius_m**2).sum())
    if ground.cells is not None or not small:
        return [line]
    return [
        line,
        Message(
            "setup.small_areas",
            "A position stays in its own area, and {n} of them are smaller than the "
            "mask: there, a home is hidden only within its area.",
            n=small,
        ),
    ]
