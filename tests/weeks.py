"""A generated region of 36 square areas, with weekly tables for plans and backtests."""

from datetime import date, timedelta

import geopandas
import numpy as np
import pandas as pd
import shapely

from tests import town

SIDE, FIRST_SUNDAY = 6, date(2023, 1, 1)
KEYS = [f"A{number:02}" for number in range(SIDE * SIDE)]
PEOPLE = 5000 + 400 * (np.arange(len(KEYS)) * 7 % 36)
HOT = "A14"


def areas(population=PEOPLE):
    corners = [(-36 + 0.03 * x, -8.3 + 0.03 * y) for y in range(SIDE) for x in range(SIDE)]
    squares = [shapely.box(x, y, x + 0.03, y + 0.03) for x, y in corners]
    columns = {"area": KEYS} | ({} if population is None else {"population": population})
    return geopandas.GeoDataFrame(columns, geometry=squares, crs="EPSG:4326")


def where(population=PEOPLE):
    return {"areas": areas(population), "area_key": "area"}


def sunday(week):
    return FIRST_SUNDAY + timedelta(weeks=week)


def cases(weeks=12, seed=0, hot=HOT, hot_weeks=2, rate=0.001):
    """Every area has the same rate, but for `hot`, which has five times as much at the end."""
    rates = np.full((weeks, len(KEYS)), rate)
    if hot:
        rates[-hot_weeks:, KEYS.index(hot)] *= 5
    counts = np.random.default_rng(seed).poisson(rates * PEOPLE)
    days = np.repeat([sunday(week) for week in range(weeks)], len(KEYS))
    return pd.DataFrame({"area": KEYS * weeks, "date": days, "cases": counts.ravel()})


def swabs(weeks=12, seed=0):
    """Positivity differs from area to area, and stays as it is."""
    random = np.random.default_rng(seed)
    table = cases(weeks).drop(columns="cases").assign(tested=np.tile(PEOPLE // 25, weeks))
    shares = np.tile(np.random.default_rng(1).uniform(0.02, 0.2, len(KEYS)), weeks)
    return table.assign(positive=random.binomial(table["tested"], shares))


def line_list(table, seed=0):
    """A row for each case, on some day of its week."""
    rows = table.loc[table.index.repeat(table["cases"]), ["area", "date"]].reset_index(drop=True)
    offsets = np.random.default_rng(seed).integers(0, 7, len(rows))
    return rows.assign(date=pd.to_datetime(rows["date"]) + pd.to_timedelta(offsets, "D"))


def sites(capacity):
    middles = shapely.get_coordinates(shapely.centroid(areas().geometry.to_numpy()))
    columns = {"id": KEYS, "name": KEYS, "lon": middles[:, 0], "lat": middles[:, 1]}
    return pd.DataFrame(columns).assign(capacity=capacity)


def load_into_town(home, districts=town.NAMES):
    """Eight weeks with a case a day in each of the town's districts, and three in Sudeste."""
    names = [*districts, "Sudeste", "Sudeste"]
    rows = [
        {"id": f"{at}-{back}", "area": name, "date": town.today(back)}
        for at, name in enumerate(names)
        for back in range(1, 57)
    ]
    town.load(home, "cases", rows)
