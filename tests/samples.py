"""Small generated tables whose answers can be worked out by hand."""

import geopandas
import pandas as pd
import shapely


def five_places():
    """A and B together have 55 cases among 200 people; the rest have 15 among 300."""
    return pd.DataFrame(
        {
            "id": ["A", "B", "C", "D", "E"],
            "lon": [-35.98, -35.97, -35.95, -35.93, -35.90],
            "lat": [-8.28, -8.28, -8.29, -8.27, -8.30],
            "cases": [30, 25, 5, 4, 6],
            "controls": [70, 75, 95, 96, 94],
        }
    )


def street(cases, people=200):
    """Blocks in a row, the gaps widening eastwards so that no distances tie."""
    lon = [-36 + 0.01 * i + 1e-5 * i * i for i in range(len(cases))]
    table = pd.DataFrame({"id": [f"b{i:02d}" for i in range(len(cases))], "lon": lon, "lat": -8.28})
    return table.assign(cases=cases, controls=[people - count for count in cases])


def blocks(table):
    """A square around each row."""
    lon, lat = table["lon"], table["lat"]
    squares = shapely.box(lon - 0.004, lat - 0.004, lon + 0.004, lat + 0.004)
    return geopandas.GeoDataFrame({"code": table["id"]}, geometry=squares, crs="EPSG:4326")


def long_outbreak():
    """Five raised blocks, of which a window of 15% of the people holds only three."""
    return street([10] * 6 + [0, 0, 60, 62, 90, 58, 56, 0, 0] + [10] * 5)
