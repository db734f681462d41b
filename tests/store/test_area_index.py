"""The index by which each record finds its area."""

import geopandas
import numpy as np
import shapely

from atalaia.store.database import sql
from atalaia.store.window import read_window
from atalaia.workflows.city import open_city
from tests import town


def test_the_index_finds_the_first_area_of_each_point_even_on_borders(blank):
    random, box = np.random.default_rng(0), (town.WEST, town.SOUTH, town.EAST, town.NORTH)
    seeds = shapely.multipoints(random.uniform(box[:2], box[2:], (600, 2)))
    cells = shapely.clip_by_rect(shapely.get_parts(shapely.voronoi_polygons(seeds)), *box)
    names = [f"A{number:03}" for number in range(len(cells))]
    town.set_up(blank, geopandas.GeoDataFrame({"bairro": names}, geometry=cells, crs=4326))
    town.load(blank, "cases", town.scattered(random, 900, "c"))
    with open_city(blank) as city, city.database.connect() as connection:
        # A third of the cases are moved to a corner where areas meet.
        connection.execute(
            "UPDATE official_case c SET geom = ST_GeometryN(ST_Points(a.geom), 1)"
            " FROM area a WHERE a.id < 200 AND ST_Intersects(a.geom, c.geom)"
        )
        days = {"first": town.today(), "last": town.today()}
        cases = read_window(connection, **days).cases
        plan = connection.execute("EXPLAIN " + sql("cases_in_window"), days | {"as_of": None})
        assert "area_geom_idx" in str(plan.fetchall())
        shapes = city.stored.territory.areas.shapes
    holds = shapely.intersects_xy(shapes[:, None], cases[["lon", "lat"]].to_numpy())
    assert len(cases) == 900
    assert (holds.sum(axis=0) > 1).sum() > 200
    assert cases["area_id"].tolist() == holds.argmax(axis=0).tolist()
