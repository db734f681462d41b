"""The generated city as a health department would hold it: districts, cases and reports."""

from dataclasses import replace
from datetime import date, timedelta

import geopandas
import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from atalaia.core.types import Floats, Ints
from atalaia.ingest.records.intake import AGE_BANDS
from atalaia.workflows.demo.city import CASES, CENTRE, OUTBREAKS, generate_city, homes, infected

_DISTRICTS = 30
_RESIDENTS = 300_000
# More residents live on the outskirts, and none of them reports. Their cases are only their share,
# so what stands out there against the volunteers is no outbreak.
_OUTSKIRTS, _UNREACHED = OUTBREAKS[2], 12_000
_RESIDENTS_A_TRACT = 800
_EARLIER_CASES = 1900
_UNWELL_PARTICIPANTS = 63  # with the 798 controls, the study's 861 users
_DAYS = 14
_SITES = 14
_HEALTH_DISTRICTS = np.array(["Sudoeste", "Sudeste", "Noroeste", "Nordeste"])
_AGES = (0.08, 0.27, 0.25, 0.18, 0.12, 0.06, 0.03, 0.01)


def generate_districts() -> geopandas.GeoDataFrame:
    """Invented districts that cover everyone in the generated city, with their populations.

    They are the city's areas. Each quarter of the city is a health district.
    """
    random = np.random.default_rng(1)
    everyone = shapely.MultiPoint(generate_city()[["lon", "lat"]].to_numpy())
    outline = everyone.convex_hull.buffer(0.004, quad_segs=3)
    cells = shapely.voronoi_polygons(
        shapely.multipoints(homes(random, _DISTRICTS)), extend_to=outline
    )
    shapes = shapely.intersection(shapely.get_parts(cells), outline)
    residents = _residents().T
    east, north = (shapely.get_coordinates(shapely.centroid(shapes)) > CENTRE).T
    return geopandas.GeoDataFrame(
        {
            "district": [f"Bairro {number:02}" for number in range(1, len(shapes) + 1)],
            "population": [int(shapely.contains_xy(shape, *residents).sum()) for shape in shapes],
            "health_district": _HEALTH_DISTRICTS[2 * north + east],
        },
        geometry=shapes,
        crs="EPSG:4326",
    )


def generate_tracts(districts: geopandas.GeoDataFrame) -> geopandas.GeoDataFrame:
    """Invented census tracts, which divide each district among its residents."""
    residents = _residents()
    shapes, people = [], []
    for district in districts.geometry:
        own = residents[shapely.contains_xy(district, *residents.T)]
        seeds = own[::_RESIDENTS_A_TRACT]
        cells = shapely.voronoi_polygons(
            shapely.multipoints(seeds), extend_to=district, ordered=True
        )
        shapes += list(shapely.intersection(shapely.get_parts(cells), district))
        people += np.bincount(KDTree(seeds).query(own)[1]).tolist()
    ids = [f"S{number:03}" for number in range(1, len(shapes) + 1)]
    return geopandas.GeoDataFrame(
        {"id": ids, "population": people}, geometry=shapes, crs=districts.crs
    )


def generate_records(last_day: date) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Six weeks of official cases and participants' reports, of which the last two are the study's.

    The first outbreak has grown for three weeks and the second for one. The cases on the
    outskirts have kept to the city's rate all along.
    """
    random = np.random.default_rng(2)
    city = generate_city()

    def dated(table: pd.DataFrame, backs: Ints) -> pd.DataFrame:
        return table.assign(date=[last_day - timedelta(int(back)) for back in backs])

    def others(prefix: str, lonlat: Floats, **columns: str) -> pd.DataFrame:
        ids = [f"generated-{prefix}-{number}" for number in range(len(lonlat))]
        return pd.DataFrame(lonlat.round(6), columns=["lon", "lat"]).assign(id=ids, **columns)

    spans = np.repeat([_DAYS, 7], [one.cases for one in OUTBREAKS[:2]])
    backs = random.integers(_DAYS, size=CASES)
    backs[: len(spans)] = spans * random.triangular(0, 0, 1, len(spans))
    outskirts = replace(_OUTSKIRTS, cases=_EARLIER_CASES * _UNREACHED // _RESIDENTS)
    earlier = np.vstack([homes(random, _EARLIER_CASES), infected(random, outskirts)])
    cases = [
        dated(city.loc[city["cases"] == 1, ["id", "lon", "lat"]], backs),
        dated(others("first", infected(random, OUTBREAKS[0])[:25]), random.integers(_DAYS, 21, 25)),
        dated(others("earlier", earlier), _before(random, len(earlier))),
    ]
    well = city.loc[city["controls"] == 1, ["id", "lon", "lat"]].assign(symptoms="")
    unwell = others("unwell", homes(random, _UNWELL_PARTICIPANTS), symptoms="fever;cough")
    people = pd.concat([well, unwell], ignore_index=True)
    people["age_band"] = random.choice(AGE_BANDS[1:], len(people), p=_AGES)
    recent = people.loc[people.index.repeat(random.integers(1, 4, len(people)))]
    past = people.sample(2 * len(recent), replace=True, random_state=random)
    reports = [
        dated(recent, random.integers(_DAYS, size=len(recent))),
        dated(past, _before(random, len(past))),
    ]
    return pd.concat(cases), pd.concat(reports).rename(columns={"id": "participant"})


def generate_sites() -> pd.DataFrame:
    lon, lat = homes(np.random.default_rng(3), _SITES).round(5).T
    names = [f"UBS {number:02}" for number in range(1, _SITES + 1)]
    streets = [f"Rua Gerada {number}, {37 * number}" for number in range(1, _SITES + 1)]
    return pd.DataFrame({"name": names, "address": streets, "lon": lon, "lat": lat, "capacity": 30})


def _residents() -> Floats:
    random = np.random.default_rng(5)
    unreached = infected(random, replace(_OUTSKIRTS, cases=_UNREACHED))
    return np.vstack([homes(random, _RESIDENTS), unreached])


def _before(random: np.random.Generator, count: int) -> Ints:
    """Days back in the four weeks before the study's two, with more in the later ones."""
    weights = np.linspace(1, 0.5, 2 * _DAYS)
    return _DAYS + random.choice(2 * _DAYS, count, p=weights / weights.sum())
