"""Small generated cities for any model and window, with the same windows for the brute force."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import numpy as np

from atalaia.geo.network import Network
from atalaia.geo.space import Space
from atalaia.scan.period import Period
from atalaia.scan.rows import Rows
from tests import brute_force_any as brute

START = date(2024, 1, 1)
COUNT_MODELS = ["bernoulli", "poisson", "permutation"]
VALUE_MODELS = ["multinomial", "ordinal", "normal", "exponential"]
SIGNS = {"high": (1,), "low": (-1,), "both": (1, -1)}
ELLIPSES = ((2.0, 2), (4.0, 3))


@dataclass
class Town:
    """Places at random, and a network with two junctions that need not be connected."""

    xy: np.ndarray
    lengths: np.ndarray
    grid: np.ndarray

    @classmethod
    def make(cls, random, places, junctions=0):
        nodes = places + junctions
        lengths = np.triu(
            random.uniform(0.5, 4, (nodes, nodes)) * (random.random((nodes, nodes)) < 3 / nodes), 1
        )
        return cls(random.uniform(0, 8, (places, 2)), lengths, random.uniform(0, 8, (5, 2)))

    def rows(self, model, place, day, cases, people, days, period, grid=False, **more):
        ids = [f"{number:03}" for number in place]
        links = np.argwhere(self.lengths)
        rows = Rows(
            *(model, Space(), self.xy[place], cases, people.astype(float), ids, ids),
            network=Network(len(self.lengths), links, self.lengths[self.lengths > 0]),
            node_of=place,
            centres=self.grid if grid else None,
            **more,
        )
        if not period:
            return rows
        period = Period(start=START, end=START + timedelta(days - 1), **period)
        return replace(rows, days=START.toordinal() + day, period=period)

    def count_rows(self, model, cases, people, period, grid=False):
        """From grids of data sets by locations by days. Poisson populations are the first day's."""
        part, place, day = np.indices(cases.shape).reshape(3, -1)
        among = people[part, place, 0] if model == "poisson" else people.ravel()
        sets = {"sets": part, "set_names": ("a", "b", "c")[: len(cases)]} if len(cases) > 1 else {}
        return self.rows(
            model, place, day, cases.ravel(), among, cases.shape[2], period, grid, **sets
        )

    def windows(self, settings, sizes, grid=False):
        most, radius = settings.max_share * sizes.sum(), settings.max_radius_m or math.inf
        if settings.window == "network":
            return brute.network_windows(self.lengths, sizes, most, radius)
        if settings.window in ("flexible", "restricted"):
            return brute.flexible_windows(self.xy, self.lengths, settings.nearest, sizes, most)
        if settings.window == "temporal":
            return [[(list(range(len(sizes))), 1)]]
        pairs = settings.ellipses if settings.window == "ellipse" else ()
        shapes = [(1, 0)] + [(ratio, math.pi * k / n) for ratio, n in pairs for k in range(n)]
        power = {"none": 0, "medium": 0.5, "strong": 1}[settings.penalty]
        centres = self.grid if grid else self.xy
        return brute.ellipse_windows(self.xy, centres, shapes, power, sizes, most, radius)


def quiet_counts(random, model, shape, crowd):
    """Cases and people with no outbreak, by data set, location and day."""
    people = random.integers(0 if model == "bernoulli" and shape[2] > 1 else 1, crowd + 1, shape)
    if model == "bernoulli":
        return random.binomial(people, 0.3), people
    rise = np.linspace(0.5, 1.5, shape[2]) if model == "permutation" else np.ones(shape[2])
    return random.poisson(people[:, :, :1] * rise / 3), people


def quiet_values(random, model, count):
    """Each person's value, and whether it is a case, which a censored time is not."""
    if model == "exponential":
        return random.exponential(10, count), random.random(count) < 0.7
    if model == "normal":
        return random.normal(3000, 500, count), np.ones(count, bool)
    return random.choice(4, count, p=[0.4, 0.3, 0.2, 0.1]).astype(float), np.ones(count, bool)
