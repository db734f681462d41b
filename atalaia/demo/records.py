"""The generated city as a health department would hold it: districts, cases and reports."""

from datetime import date, timedelta

import geopandas
import numpy as np
import pandas as pd
import shapely

from atalaia.demo.city import generate_city, homes

_DISTRICTS = 30
_RESIDENTS = 300_000
_UNWELL_PARTICIPANTS = 63  # with the 798 controls, the study's 861 users
_DAYS = 14


def generate_districts() -> geopandas.GeoDataFrame:
    """Invented districts that cover everyone in the generated city, with their populations."""
    random = np.random.default_rng(1)
    everyone = shapely.multipoints(generate_city()[["lon", "lat"]])
    outline = everyone.convex_hull.buffer(0.004, quad_segs=3)
    cells = shapely.voronoi_polygons(
        shapely.multipoints(homes(random, _DISTRICTS)), extend_to=outline
    )
    shapes = shapely.intersection(shapely.get_parts(cells), outline)
    residents = homes(random, _RESIDENTS).T
    return geopandas.GeoDataFrame(
        {
            "district": [f"District {number:02}" for number in range(1, len(shapes) + 1)],
            "population": [int(shapely.contains_xy(shape, *residents).sum()) for shape in shapes],
        },
        geometry=shapes,
        crs="EPSG:4326",
    )


def generate_records(last_day: date) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The official cases and the participants' reports of the two weeks up to a day."""
    random, city = np.random.default_rng(2), generate_city()

    def days(count: int) -> list[date]:
        return [last_day - timedelta(int(back)) for back in random.integers(_DAYS, size=count)]

    cases = city.loc[city["cases"] == 1, ["id", "lon", "lat"]]
    well = city.loc[city["controls"] == 1, ["id", "lon", "lat"]].assign(symptoms="")
    lon, lat = homes(random, _UNWELL_PARTICIPANTS).round(6).T
    ids = [f"generated-unwell-{number}" for number in range(len(lon))]
    unwell = pd.DataFrame({"id": ids, "lon": lon, "lat": lat, "symptoms": "fever;cough"})
    people = pd.concat([well, unwell], ignore_index=True).rename(columns={"id": "participant"})
    reports = people.loc[people.index.repeat(random.integers(1, 4, len(people)))]
    return cases.assign(date=days(len(cases))), reports.assign(date=days(len(reports)))
