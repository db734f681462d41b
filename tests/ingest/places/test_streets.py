"""Walks along streets, against lengths worked out by hand and against a plain shortest path."""

import heapq
import math
from collections import defaultdict

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from atalaia import InputError
from atalaia.geo import streets as network
from atalaia.geo.space import degree_m
from atalaia.ingest.places.streets import read_streets

ORIGIN = np.array([-35.0, -8.0])
# A street on each bank of a river that is 100 m wide. The one bridge, 1 km to the north, runs past
# the west bank's street and stops just short of the east bank's. No two lines share a corner.
RIVER = [[(0, -500), (0, 1500)], [(100, -500), (100, 1500)], [(-30, 1000), (99.8, 1000)]]


def on_earth(metres):
    return ORIGIN + np.array(metres, float) / degree_m(ORIGIN[1])


def layer(path, lines=RIVER, crs="EPSG:4326"):
    shapes = [shapely.LineString(on_earth(one)) for one in lines]
    geopandas.GeoDataFrame(geometry=shapes, crs="EPSG:4326").to_crs(crs).to_file(path)
    return path


def table(path, ends, names=("lon1", "lat1", "lon2", "lat2"), **options):
    pd.DataFrame(np.reshape(ends, (-1, 4)), columns=names).to_csv(path, index=False, **options)
    return path


def pairs(found):
    return set(zip(*(one.tolist() for one in found), strict=True))


@pytest.mark.parametrize("kind", ["geojson", "projected", "table", "plane"])
def test_the_other_bank_is_reached_only_over_the_bridge(kind, tmp_path):
    place = (lambda xy: np.array(xy, float)) if kind == "plane" else on_earth
    file = {
        "geojson": lambda: layer(tmp_path / "s.geojson"),
        "projected": lambda: layer(tmp_path / "s.gpkg", crs="EPSG:31985"),
        "table": lambda: table(tmp_path / "s.csv", on_earth(RIVER), sep=";", decimal=","),
        "plane": lambda: table(tmp_path / "s.csv", RIVER, ("x1", "y1", "x2", "y2")),
    }[kind]()
    walks = read_streets(file, on_earth=kind != "plane")
    site, homes = place([(-20, 0)]), place([(-10, 300), (130, 0), (-5, 1200)])
    by_hand = [20 + 300 + 10, 20 + 1000 + 100 + 1000 + 30, 20 + 1200 + 5]
    for home, metres in enumerate(by_hand):
        assert (0, home) in pairs(walks.within(site, homes, metres + 1))
        assert (0, home) not in pairs(walks.within(site, homes, metres - 1))


def test_with_no_bridge_no_walk_is_long_enough(tmp_path):
    walks = read_streets(layer(tmp_path / "s.geojson", RIVER[:2]))
    found = walks.within(on_earth([(0, 0), (9000, 0)]), on_earth([(100, 0), (0, 0)]), 8000)
    assert pairs(found) == {(0, 1)}


def plain_walks(segments, sites, homes):
    """GEOS cuts the lines where they cross, and a heap finds the paths."""
    pieces = list(shapely.union_all(shapely.linestrings(segments), grid_size=0.01).geoms)
    links = defaultdict(list)

    def link(one, other, length):
        links[one].append((other, length))
        links[other].append((one, length))

    stops = [[(0, one.coords[0]), (one.length, one.coords[-1])] for one in pieces]
    points = shapely.points(np.vstack([sites, homes]))
    for number, point in enumerate(points):
        at = int(shapely.distance(point, pieces).argmin())
        stops[at].append((pieces[at].project(point), ("foot", number)))
        link(number, ("foot", number), pieces[at].distance(point))
    for own in stops:
        own.sort(key=lambda stop: stop[0])
        for at in range(1, len(own)):
            link(own[at - 1][1], own[at][1], own[at][0] - own[at - 1][0])
    lengths = []
    for site in range(len(sites)):
        done, waiting = {}, [(0, "", site)]
        while waiting:
            length, _, node = heapq.heappop(waiting)
            if node not in done:
                done[node] = length
                for other, step in links[node]:
                    heapq.heappush(waiting, (length + step, str(other), other))
        lengths.append([done.get(len(sites) + home, math.inf) for home in range(len(homes))])
    return np.array(lengths)


def agree(walks, sites, homes, lengths, walk_m):
    found = pairs(walks.within(sites, homes, walk_m))
    assert pairs(np.nonzero(lengths < walk_m - 1)) <= found
    assert found <= pairs(np.nonzero(lengths < walk_m + 1))
    assert 0 < len(found) < lengths.size


def test_random_streets_give_the_plain_shortest_paths_in_any_batches(tmp_path, monkeypatch):
    random = np.random.default_rng(0)
    segments, sites, homes = (random.uniform(0, 2000, n) for n in [(25, 2, 2), (7, 2), (150, 2)])
    walks = read_streets(table(tmp_path / "s.csv", on_earth(segments)))
    lengths = plain_walks(segments, sites, homes)
    for most in (10**6, 300, 1):
        monkeypatch.setattr(network, "_MOST_DISTANCES", most)
        agree(walks, on_earth(sites), on_earth(homes), lengths, 900)


def test_snows_soho(shared):
    roads, pumps, deaths = (
        pd.read_csv(shared / "data" / f"snow_{name}.csv")
        for name in ("road_segments", "pumps", "fatalities_anchor")
    )
    segments = roads[["lon1", "lat1", "lon2", "lat2"]].to_numpy().reshape(-1, 2, 2)
    sites, homes = (one[["lon", "lat"]].to_numpy() for one in (pumps, deaths))
    lengths = plain_walks(*(one * degree_m(51.513) for one in (segments, sites, homes)))
    walks = read_streets(shared / "data" / "snow_road_segments.csv")
    for walk_m in (100, 250, 500):
        agree(walks, sites, homes, lengths, walk_m)


def test_what_is_not_this_citys_streets_is_refused(tmp_path):
    squares = geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, 1, 1)], crs="EPSG:4326")
    squares.to_file(tmp_path / "squares.geojson")
    (tmp_path / "points.csv").write_text("lon,lat\n-35,-8\n")
    (tmp_path / "gap.csv").write_text("lon1,lat1,lon2,lat2\n-35,-8,-35,-8.1\n-35,-8,,-8.1\n")
    for file, message in [
        (tmp_path / "squares.geojson", "it has no lines"),
        (tmp_path / "points.csv", "needs the columns lon1, lat1, lon2, lat2"),
        (tmp_path / "gap.csv", "row 3.*lon2"),
        (table(tmp_path / "empty.csv", []), "no rows"),
        (table(tmp_path / "metres.csv", RIVER), "not in degrees"),
    ]:
        with pytest.raises(InputError, match=message):
            read_streets(file)
    swapped = read_streets(table(tmp_path / "swapped.csv", on_earth(RIVER)[..., ::-1]))
    with pytest.raises(InputError, match=r"swapped\.csv: its streets lie elsewhere"):
        swapped.within(on_earth([(0, 0)]), on_earth([(0, 100)]), 1000)
