"""Which of a city's new areas carries on each of its old ones."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from atalaia.core.types import Floats, Shapes
from atalaia.geo.areas import Areas
from atalaia.geo.register import Register, RegisteredArea

# Two maps seldom draw one border alike, so this share of an area's ground counts as all of it.
NEARLY_ALL = 0.9
_MOST = 0.75
_SLIVER = 0.02


@dataclass(frozen=True)
class Overlap:
    """The ground that an old area shares with a new one, as a share of each."""

    of_old: float = 0
    of_new: float = 0

    @property
    def least(self) -> float:
        return min(self.of_old, self.of_new)

    @property
    def greatest(self) -> float:
        return max(self.of_old, self.of_new)


Overlaps = list[dict[int, Overlap]]


def overlaps_of(old: Shapes, new: Shapes) -> Overlaps:
    """For each old area, the new areas that it meets, the one with most of its ground first."""
    found: Overlaps = [{} for _ in old]
    if not len(old):
        return found
    was, now = shapely.STRtree(new).query(old, "intersects")
    common = shapely.area(shapely.intersection(old[was], new[now]))
    of_old, of_new = common / shapely.area(old)[was], common / shapely.area(new)[now]
    for at in np.argsort(-of_old, kind="stable"):
        overlap = Overlap(float(of_old[at]), float(of_new[at]))
        if overlap.greatest > _SLIVER:
            found[was[at]][int(now[at])] = overlap
    return found


def propose(
    register: Register, overlaps: Overlaps, namesakes: Sequence[int | None]
) -> list[int | None]:
    """For each id, the new area that its records would count in, or None if that cannot be told.

    It is the new area of the same name, if that is the same place. Otherwise it is the one that
    holds nearly all of its ground. Failing that, a retired area follows its successor.
    """
    proposed: list[int | None] = []
    for met, namesake in zip(overlaps, namesakes, strict=True):
        if namesake in met and met[namesake].greatest >= 0.5:
            proposed.append(namesake)
        else:
            proposed.append(next((n for n, one in met.items() if one.of_old >= NEARLY_ALL), None))
    return [
        proposed[area.successor] if own is None and area.successor is not None else own
        for own, area in zip(proposed, register.areas, strict=True)
    ]


def succeed(
    register: Register,
    new: Areas,
    overlaps: Overlaps,
    namesakes: Sequence[int | None],
    targets: Sequence[int | None],
) -> Register:
    """The register after the change. `targets` are the new areas that old areas' records count in.

    A new area takes over the id of an old one that has its name or mostly the same ground. The
    other old areas are retired, and the other new ones get new ids.
    """
    claims: dict[int, tuple[bool, bool, bool, float, int]] = {}
    for id, target in enumerate(targets):
        if target is None:
            continue
        old, alike = register.areas[id], overlaps[id].get(target, Overlap()).least
        is_namesake = namesakes[id] == target
        if is_namesake or alike >= _MOST:
            claim = old.key == new.keys[target], is_namesake, old.number is not None, alike, id
            claims[target] = max(claim, claims.get(target, claim))
    areas = [replace(one, number=None, successor=None) for one in register.areas]
    ids = []
    for number, (key, name) in enumerate(zip(new.keys, new.labels, strict=True)):
        if number in claims:
            ids.append(id := claims[number][-1])
            areas[id] = replace(renamed(areas[id], key, name), number=number)
        else:
            ids.append(len(areas))
            areas.append(RegisteredArea(key, name, number))
    for id, target in enumerate(targets):
        if areas[id].number is None and target is not None:
            areas[id] = replace(areas[id], successor=ids[target])
    return Register(tuple(areas))


def renamed(area: RegisteredArea, key: str, name: str) -> RegisteredArea:
    """
    >>> renamed(RegisteredArea("7", "Poço", 0), "7", "Poço da Panela").former_names
    ('Poço',)
    """
    former = dict.fromkeys([*area.former_names, area.key, area.name])
    kept = tuple(one for one in former if one not in (key, name))
    return replace(area, key=key, name=name, former_names=kept)


def carried_populations(
    overlaps: Mapping[int, dict[int, Overlap]], populations: Floats, count: int
) -> Floats:
    """Each new area's residents, where it is made of whole old areas. Otherwise NaN.

    `overlaps` and `populations` are those of the old areas, by their numbers.
    """
    people, covered = np.zeros(count), np.zeros(count)
    for old, met in overlaps.items():
        for new, overlap in met.items():
            if overlap.of_old >= NEARLY_ALL:
                people[new] += populations[old]
                covered[new] += overlap.of_new
    return np.where(covered >= NEARLY_ALL, people, np.nan)


def carried_districts(
    overlaps: Mapping[int, dict[int, Overlap]], districts: Sequence[str], count: int
) -> list[str]:
    """Each new area's district, where nearly all of it lies in one. Otherwise ""."""
    covered: list[dict[str, float]] = [{} for _ in range(count)]
    for old, met in overlaps.items():
        for new, overlap in met.items():
            covered[new][districts[old]] = covered[new].get(districts[old], 0) + overlap.of_new
    return [next((d for d, share in own.items() if share >= NEARLY_ALL), "") for own in covered]
