"""Looking at a city's areas, and changing one of them by hand."""

import math
from dataclasses import dataclass, replace

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.geo.register import Register, RegisteredArea
from atalaia.geo.succession import renamed
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.records.spelt_rows import with_aliases
from atalaia.ingest.values.text import plain, quoted, squeezed
from atalaia.settings.home import Folder, Home
from atalaia.store import access, area_changes
from atalaia.store import city as stored_city
from atalaia.store.database import Connection
from atalaia.workflows.aliased_load import remembered
from atalaia.workflows.city import City, open_city
from atalaia.workflows.new_areas import find_area
from atalaia.workflows.steady import (
    AREAS_CHANGED,
    DISTRICTS_CHANGED,
    POPULATIONS_CHANGED,
    mark_every_run,
)

LONGEST_NAME = 120
MOST_PEOPLE = 10**8


@dataclass(frozen=True, kw_only=True)
class ListedArea:
    """One of the city's areas, present or retired. `records` name only it, and have no position.

    `own_population` is None where the population is unknown, or is the sum of the area's tracts.
    A retired area's records count in the area whose key is `counts_in`, or else for the city alone.
    """

    id: int
    key: str
    name: str
    former_names: tuple[str, ...]
    records: int
    is_retired: bool
    population: float | None = None
    own_population: float | None = None
    district: str = ""
    counts_in: str = ""


@dataclass(frozen=True, kw_only=True)
class AreaEdit:
    """None leaves a value as it is. An empty text, or a population of NaN, takes it away."""

    name: str | None = None
    population: float | None = None
    district: str | None = None
    counts_in: str | None = None


def list_areas(home: Folder = None) -> list[ListedArea]:
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        return areas_of(city, connection)


def set_area(area: str, edit: AreaEdit, home: Folder = None) -> ListedArea:
    """Change the area that goes by this name, and return it as it then is."""
    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        change_area(city, connection, id := find_area(city.intake.gazetteer, area), edit)
        city.reload()
        return areas_of(city, connection)[id]


def areas_of(city: City, connection: Connection) -> list[ListedArea]:
    """In the order of their ids."""
    ground, records = city.stored.territory, area_changes.records_by_area(connection)
    own = dict(enumerate(stored_city.own_populations(connection).tolist()))
    listed = []
    for id, area in enumerate(ground.register.areas):
        one = ListedArea(
            id=id,
            key=area.key,
            name=area.label,
            former_names=area.former_names,
            records=records.get(id, 0),
            is_retired=area.number is None,
            counts_in="" if area.successor is None else ground.register.areas[area.successor].key,
        )
        if (n := area.number) is not None:
            one = replace(
                one,
                population=None if ground.populations is None else _known(ground.populations[n]),
                own_population=_known(own.get(n, math.nan)),
                district=ground.districts[n] if ground.districts else "",
            )
        listed.append(one)
    return listed


def change_area(
    city: City, connection: Connection, id: int, edit: AreaEdit, who: str | None = None
) -> None:
    """Store what differs, all at once. A renamed area still goes by its old name too."""
    ground = city.stored.territory
    was = ground.register.areas[id]
    names = with_aliases(city.intake, remembered(connection)).gazetteer
    area = _edited(ground.register, names, id, edit)
    changes = []
    with connection.transaction():
        area_changes.begin(connection, city.stored)
        if area != was:
            areas = tuple(area if at == id else one for at, one in enumerate(ground.register.areas))
            area_changes.put_register(connection, ground.register, Register(areas))
        if area.name != was.name:
            changes.append(f"name {area.name}")
        if area.successor != was.successor:
            mark_every_run(connection, AREAS_CHANGED)
            changes.append(f"counts in {edit.counts_in or 'no area'}")
        if was.number is not None and edit.population is not None:
            people = _checked_population(edit.population)
            if people != _known(stored_city.own_populations(connection)[was.number]):
                area_changes.set_populations(connection, {id: people})
                mark_every_run(connection, POPULATIONS_CHANGED)
                changes.append(f"population {people}")
        if was.number is not None and edit.district is not None:
            districts = list(ground.districts or [""] * ground.area_count)
            typed, before = _tidy(edit.district), districts[was.number]
            # "Norte" and "NORTE" are one district.
            others = districts[: was.number] + districts[was.number + 1 :]
            district = next((one for one in others if plain(one) == plain(typed)), typed)
            if district != before:
                districts[was.number] = district
                stored_city.set_districts(connection, districts)
                mark_every_run(connection, DISTRICTS_CHANGED)
                changes.append(f"district {district}")
        if changes:
            access.audit(connection, "area", f"{was.label}: {', '.join(changes)}", who)


def _edited(register: Register, names: Gazetteer, id: int, edit: AreaEdit) -> RegisteredArea:
    area = register.areas[id]
    if area.number is None:
        if replace(edit, counts_in=None) != AreaEdit():
            raise InputError(_retired(area))
        if edit.counts_in is None:
            return area
        successor = find_area(names, edit.counts_in) if edit.counts_in else None
        if successor is not None and register.areas[successor].number is None:
            raise InputError(_retired(register.areas[successor]))
        return replace(area, successor=successor)
    if edit.counts_in is not None:
        raise InputError(
            Message(
                "one_area.not_retired",
                "{area} is one of the city's areas, so its records count in it.",
                area=quoted(area.label),
            )
        )
    if edit.name is None or (name := _tidy(edit.name)) == area.name:
        return area
    if not squeezed(name):
        raise InputError(Message("one_area.no_name", "An area needs a name."))
    if (other := names.find(name)) not in (None, id):
        raise InputError(
            Message(
                "one_area.name_taken",
                "{name} already stands for {area}. Choose another name.",
                name=quoted(name),
                area=quoted(register.areas[other or 0].label),
            )
        )
    # A key that is a code stays, because exports go on using it.
    is_name = area.key == area.name and any(letter.isalpha() for letter in area.key)
    return renamed(area, name if is_name else area.key, name)


def _retired(area: RegisteredArea) -> Message:
    return Message(
        "one_area.retired", "{area} is no longer one of the city's areas.", area=quoted(area.label)
    )


def _tidy(text: str) -> str:
    tidy = " ".join(text.split())
    if len(tidy) > LONGEST_NAME or not tidy.isprintable():
        raise InputError(
            Message(
                "one_area.bad_name",
                "A name is plain text of at most {most} characters.",
                most=LONGEST_NAME,
            )
        )
    return tidy


def _checked_population(people: float) -> float | None:
    if people < 0 or people > MOST_PEOPLE:
        raise InputError(
            Message(
                "one_area.bad_population",
                "A population is a number from 0 to {most}.",
                most=MOST_PEOPLE,
            )
        )
    return _known(people)


def _known(people: float) -> float | None:
    return None if math.isnan(people) else float(people)
