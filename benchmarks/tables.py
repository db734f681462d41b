"""Generated tables, each with one planted outbreak."""

import numpy as np
import pandas as pd

from atalaia.workflows.demo.city import homes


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
