"""Generated cities whose infection is known.

60,000 people live in eight settlements and their countryside, 8 km across, in 16 square areas. One
in 50 is infected, and one in 5 within the outbreak, which holds 1,500 to 4,000 of them. A fifth of
the infected are notified. One in 40 of the others reports being well: evenly, or at rates that
differ between parts of the city by a log-normal factor with a standard deviation of 0.7.

Census tracts are made by halving each area until no part has more than 660 residents.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from atalaia.geo.areas import Areas
from atalaia.geo.residents import Tracts
from atalaia.geo.space import degree_m
from atalaia.geo.territory import Territory

PEOPLE, SIDE_M = 60_000, 8000
USUAL_RISK, OUTBREAK_RISK = 0.02, 0.2
NOTIFIED, PARTICIPATING, UNEVEN_SD = 0.2, 0.025, 0.7
MOST_IN_A_TRACT = 660
SHAPES = ("circle", "street", "two blobs")
CORNER = np.array([-36.02, -8.32])
DEGREE_M = degree_m(CORNER[1])


@dataclass(frozen=True)
class City:
    """A row a resident."""

    lonlat: np.ndarray
    risk: np.ndarray
    infected: np.ndarray
    notified: np.ndarray
    well: np.ndarray
    territory: Territory

    @cached_property
    def tracts(self) -> Tracts:
        boxes, people, area_of = [], [], []
        for area, shape in enumerate(self.territory.areas.shapes):
            waiting = [
                (np.array(shape.bounds), self.lonlat[shapely.contains_xy(shape, self.lonlat)])
            ]
            while waiting:
                box, homes = waiting.pop()
                if len(homes) <= MOST_IN_A_TRACT:
                    boxes.append(box)
                    people.append(len(homes))
                    area_of.append(area)
                    continue
                axis = int(np.argmax((box[2:] - box[:2]) * DEGREE_M))
                middle, below, above = np.median(homes[:, axis]), box.copy(), box.copy()
                below[axis + 2] = above[axis] = middle
                is_below = homes[:, axis] < middle
                waiting += [(below, homes[is_below]), (above, homes[~is_below])]
        keys = [f"T{number}" for number in range(len(boxes))]
        return Tracts(
            keys, shapely.box(*np.transpose(boxes)), np.array(people, float), np.array(area_of)
        )


def generate(seed: int, shape: str | None, uneven: bool) -> City:
    """With no shape there is no outbreak."""
    random = np.random.default_rng([seed, 6])
    centres, widths = random.uniform(1500, SIDE_M - 1500, (8, 2)), random.uniform(400, 900, 8)
    own = random.choice(8, PEOPLE, p=random.dirichlet(np.full(8, 4)))
    xy = centres[own] + widths[own, None] * random.standard_normal((PEOPLE, 2))
    rural = (random.random(PEOPLE) < 0.1) | ((xy < 0) | (xy > SIDE_M)).any(axis=1)
    xy[rural] = random.uniform(0, SIDE_M, (rural.sum(), 2))

    risk = np.full(PEOPLE, USUAL_RISK)
    if shape is not None:
        risk[_distance(random, xy, shape).argsort()[: random.integers(1500, 4001)]] = OUTBREAK_RISK
    infected = random.random(PEOPLE) < risk
    hubs = xy[random.choice(PEOPLE, 12)]
    part = np.linalg.norm(xy[:, None] - hubs, axis=2).argmin(axis=1)
    keenness = np.exp(UNEVEN_SD * uneven * random.standard_normal(12))[part]
    well = ~infected & (random.random(PEOPLE) < PARTICIPATING * keenness / keenness.mean())
    notified = infected & (random.random(PEOPLE) < NOTIFIED)
    return City(CORNER + xy / DEGREE_M, risk, infected, notified, well, _territory(xy))


def _distance(random: np.random.Generator, xy: np.ndarray, shape: str) -> np.ndarray:
    origin, angle = xy[random.integers(len(xy))], random.uniform(0, np.pi)
    along = np.array([np.cos(angle), np.sin(angle)])
    if shape == "circle":
        return np.linalg.norm(xy - origin, axis=1)
    if shape == "street":
        road = shapely.LineString([origin - 1500 * along, origin, origin + 1500 * along[::-1]])
        return shapely.distance(road, shapely.points(xy))
    other = xy[random.integers(len(xy))]
    return np.minimum(np.linalg.norm(xy - origin, axis=1), np.linalg.norm(xy - other, axis=1))


def _territory(xy: np.ndarray) -> Territory:
    step = SIDE_M / 4
    low = np.column_stack(np.divmod(np.arange(16), 4)) * step
    squares = shapely.box(*(CORNER + low / DEGREE_M).T, *(CORNER + (low + step) / DEGREE_M).T)
    people = np.bincount((xy // step).astype(int) @ [4, 1], minlength=16).astype(float)
    names = [f"Area {number}" for number in range(1, 17)]
    return Territory(shapely.union_all(squares), Areas("generated", names, names, squares), people)
