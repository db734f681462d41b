"""Replacing a city's areas. Its records, results and mask stay as they are."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.geo import succession
from atalaia.geo.areas import Areas, polygons_only
from atalaia.geo.register import Register
from atalaia.geo.residents import Tracts
from atalaia.geo.territory import Territory
from atalaia.geo.tracts import cut_polygons, gathered, with_whole_areas
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.new_areas import likely_keys, read_new_areas
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.records.spelt_rows import spelling_key
from atalaia.ingest.values.text import quoted
from atalaia.settings.home import Folder, Home
from atalaia.store import access, area_changes, spellings
from atalaia.store import city as stored_city
from atalaia.store.database import Connection
from atalaia.store.loads import LoadEntry
from atalaia.workflows.area_replacement import Replacement
from atalaia.workflows.city import City, open_city
from atalaia.workflows.steady import AREAS_CHANGED, mark_every_run


@dataclass(frozen=True, kw_only=True)
class AreaChoices:
    """The arguments of `import_areas`. `moves` has old areas by their ids, too."""

    area_key: str | None = None
    district_key: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    moves: Mapping[str | int, str | None] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)


def import_areas(
    file: File,
    home: Folder = None,
    *,
    area_key: str | None = None,
    district_key: str | None = None,
    columns: Mapping[str, str] | None = None,
    moves: Mapping[str, str | None] | None = None,
    reading: Reading | None = None,
    dry_run: bool = False,
) -> list[str]:
    """Replace the city's areas by these polygons. Returns sentences on what that does.

    No record is changed or lost, and the mask stays as it is. Records that name only an old area
    count in the new area of the same name, or else in the one that holds the old area's ground.
    `moves` chooses another new area for an old one, or None for the city alone. `area_key`,
    `district_key`, `columns`, and the municipality and decimal mark in `reading` are as for
    `init_city`.
    """
    choices = AreaChoices(
        area_key=area_key,
        district_key=district_key,
        columns=columns or {},
        moves=dict((moves or {}).items()),
        reading=reading or Reading(),
    )
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        found = work_out(city, connection, file, choices)
        if not dry_run:
            carry_out(city, connection, found, Path(file).name)
    return [*found.summary(), *found.fates(), *found.warnings(), *found.understood]


def work_out(city: City, connection: Connection, file: File, choices: AreaChoices) -> Replacement:
    """What the file would do. Nothing is stored."""
    old, boundary = city.stored.territory, _boundary(city.stored.first_territory)
    key = choices.area_key
    if key is None:
        key = next(iter(likely_keys(file, city.intake.gazetteer, city.settings.area_key)), "area")
    reading = replace(choices.reading, columns=choices.columns)
    given, understood = read_new_areas(file, boundary, key, reading, choices.district_key)
    assert given.areas is not None
    areas, names = given.areas, Gazetteer(given.areas.keys, given.areas.names)
    overlaps = succession.overlaps_of(area_changes.shapes(connection), areas.shapes)
    namesakes = _namesakes(old.register, names)
    targets = succession.propose(old.register, overlaps, namesakes)
    for was, now in choices.moves.items():
        id = was if isinstance(was, int) else find_area(city.intake.gazetteer, was)
        targets[id] = None if now is None else _find_new(names, now)
    register = succession.succeed(old.register, areas, overlaps, namesakes, targets)

    present = {number: overlaps[id] for number, id in enumerate(old.register.ids)}
    own = stored_city.own_populations(connection)
    people = succession.carried_populations(present, own, given.area_count)
    if given.populations is not None:
        people = np.where(np.isnan(given.populations), people, given.populations)
    districts = given.districts
    if choices.district_key is None and old.districts:
        districts = succession.carried_districts(present, old.districts, given.area_count)
    new = Territory(boundary, areas, people, districts, register)
    return Replacement(
        old=old,
        new=new,
        tracts=_cut_anew(city.stored.tracts, new),
        overlaps=overlaps,
        namesakes=namesakes,
        records=area_changes.records_by_area(connection),
        positions_left=area_changes.records_on(connection, _left_out(old, areas)),
        has_new_ground=_share_outside(areas, boundary) > 0.01,
        former_aliases=_former_aliases(city, connection, register),
        understood=understood,
    )


def carry_out(
    city: City, connection: Connection, change: Replacement, name: str, who: str | None = None
) -> None:
    """All of the change is stored in one commit. `name` is the file's, for the list of loads."""
    with connection.transaction():
        area_changes.begin(connection, city.stored)
        area_changes.replace_areas(connection, change.old.register, change.new)
        if change.tracts is not None:
            stored_city.replace_tracts(connection, change.tracts)
        mark_every_run(connection, AREAS_CHANGED)
        access.audit(connection, "import", f"{change.new.area_count} areas from {name}", who)
        LoadEntry("areas", "", name, who).describe(connection, joined(change.summary()))


def find_area(gazetteer: Gazetteer, name: str) -> int:
    """The id of an area that the city has or once had."""
    if (id := gazetteer.find(name)) is None:
        unknown = Message(
            "new_areas.unknown_old", "{area} is not one of the city's areas.", area=quoted(name)
        )
        raise InputError(joined([unknown, gazetteer.near(name)]))
    return id


def _find_new(gazetteer: Gazetteer, name: str) -> int:
    if (number := gazetteer.find(name)) is None:
        unknown = Message(
            "new_areas.unknown_new", "{area} is not one of the file's areas.", area=quoted(name)
        )
        raise InputError(joined([unknown, gazetteer.near(name)]))
    return number


def _namesakes(register: Register, new: Gazetteer) -> list[int | None]:
    """For each id, the new area that goes by its key, or else by its name or an earlier one."""
    found = (map(new.find, [one.key, one.name, *one.former_names]) for one in register.areas)
    return [next((number for number in own if number is not None), None) for own in found]


def _former_aliases(city: City, connection: Connection, new: Register) -> list[str]:
    """The new areas' keys and names that are remembered as spellings of another area."""
    aliases = spellings.answers(connection)
    return [
        name
        for id in new.ids
        for name in dict.fromkeys([new.areas[id].key, new.areas[id].name])
        if aliases.get(spelling_key(city.intake, name)) not in (None, id)
    ]


def _boundary(first: Territory) -> BaseGeometry:
    """All ground that the city was set up with stays in it, so its records still count."""
    if shapely.covers(first.boundary, first.shapes).all():
        return first.boundary
    return polygons_only(shapely.union_all(first.shapes))


def _left_out(old: Territory, new: Areas) -> BaseGeometry:
    """The ground that is in an old area and in no new one."""
    before = shapely.union_all(old.shapes[:-1])
    return polygons_only(before.difference(shapely.union_all(new.shapes)))


def _share_outside(areas: Areas, boundary: BaseGeometry) -> float:
    ground = shapely.union_all(areas.shapes)
    return float(ground.difference(boundary).area / ground.area)


def _cut_anew(tracts: Tracts | None, new: Territory) -> Tracts | None:
    """Each tract lies in one area, so those that the new borders cross are cut."""
    if tracts is None:
        return None
    cut, _sources = cut_polygons(new, tracts.keys, tracts.shapes, tracts.people)
    if new.populations is not None:
        found = np.bincount(cut.area_of + 1, cut.people, new.area_count + 1)[1:]
        if len(missed := np.flatnonzero((found == 0) & (new.populations > 0))):
            cut = with_whole_areas(new, cut, missed, new.populations[missed])
    return gathered(cut)
