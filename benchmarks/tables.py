"""Generated tables, each with one planted outbreak."""

import numpy as np
import pandas as pd
from scipy.spatial import Delaunay

from atalaia.geo.space import degree_m
from atalaia.workflows.demo.city import CENTRE, homes


def _places(random: np.random.Generator, count: int) -> tuple[pd.DataFrame, np.ndarray]:
    lonlat = homes(random, count).round(8)
    apart = np.hypot(*(lonlat - lonlat[0]).T)
    table = pd.DataFrame({"id": [f"g{i:06d}" for i in range(count)]})
    return table.assign(lon=lonlat[:, 0], lat=lonlat[:, 1]), apart <= np.quantile(apart, 0.02)


def people(count: int, seed: int = 0) -> pd.DataFrame:
    """One person a location, 30% of them cases, and 55% in the outbreak."""
    random = np.random.default_rng(seed)
    table, outbreak = _places(random, count)
    cases = random.binomial(1, np.where(outbreak, 0.55, 0.3))
    return table.assign(cases=cases, controls=1 - cases)


def areas(count: int, population: int, among: str, seed: int = 0) -> pd.DataFrame:
    """Areas of uneven size, 1% of their people cases, and 1.5% in the outbreak."""
    random = np.random.default_rng(seed)
    table, outbreak = _places(random, count)
    sizes = random.multinomial(population, random.dirichlet(np.full(count, 3)))
    cases = random.binomial(sizes, np.where(outbreak, 0.015, 0.01))
    return table.assign(cases=cases, **{among: sizes - cases if among == "controls" else sizes})


def a_year(count: int, cases: int, seed: int = 0) -> pd.DataFrame:
    """Areas of uneven size over 365 days, with thrice the cases in the outbreak's week."""
    random = np.random.default_rng(seed)
    table, outbreak = _places(random, count)
    rates = np.outer(random.dirichlet(np.full(count, 3)), np.ones(365))
    rates[outbreak, -7:] *= 3
    counts = random.multinomial(cases, rates.ravel() / rates.sum()).reshape(rates.shape)
    area, day = np.nonzero((counts > 0) | (np.arange(365) == 0))  # so that every area has a row
    dates = pd.Timestamp("2023-01-01") + pd.to_timedelta(day, "D")
    return table.iloc[area].assign(date=dates, cases=counts[area, day])


def with_populations(table: pd.DataFrame, seed: int = 0) -> pd.DataFrame:
    """A year's table, with populations that give about one case a year for 100 people."""
    cases = table.groupby("id")["cases"].sum()
    people = 1 + np.random.default_rng(seed).poisson(100 * cases.clip(lower=1))
    return table.assign(population=table["id"].map(pd.Series(people, cases.index)))


def metres(lonlat: np.ndarray) -> np.ndarray:
    """East and north of the city's centre."""
    return (lonlat - CENTRE) * degree_m(CENTRE[1])


def on_a_plane(table: pd.DataFrame) -> pd.DataFrame:
    """The same table in metres, since SaTScan has no ellipses on longitude and latitude."""
    x, y = metres(table[["lon", "lat"]].to_numpy()).round(3).T
    return table.drop(columns=["lon", "lat"]).assign(x=x, y=y)


def touching(xy: np.ndarray) -> np.ndarray:
    """The pairs of areas that touch, if each area is the ground nearest to its point."""
    sides = Delaunay(xy).simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    return np.unique(np.sort(sides), axis=0).astype(np.int64)


def links(table: pd.DataFrame) -> pd.DataFrame:
    """The ids of a table's areas that touch, and the metres between them."""
    places = table.drop_duplicates("id")
    ids, xy = places["id"].to_numpy(), (places if "x" in places else on_a_plane(places))[["x", "y"]]
    one, other = touching(xy.to_numpy()).T
    length = np.linalg.norm(xy.to_numpy()[one] - xy.to_numpy()[other], axis=1)
    return pd.DataFrame({"from": ids[one], "to": ids[other], "length_m": length.round(3)})
