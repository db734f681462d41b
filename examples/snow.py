"""Scan John Snow's cholera deaths along the streets of Soho, and with circles.

    python examples/snow.py FOLDER

The folder holds snow_fatalities_anchor.csv, snow_pumps.csv and snow_road_segments.csv. They are
tables from the R package cholera (lindbrook/cholera), which come from
Dodson and Tobler's digitising of Snow's map. See docs/how-to/scan-other-shapes.md.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from atalaia import Cluster, ScanWindows, scan_table

LONGEST_PIECE_M = 25
# The map gives no residents, so people are taken to live evenly along the streets. This number only
# sets the scale of the rates. It has no effect on which clusters are found.
PEOPLE_A_METRE = 4
DEGREE_M = 111_125 * np.array([np.cos(np.radians(51.513)), 1])


def street_pieces(folder: Path) -> pd.DataFrame:
    """A row for each short piece of street, with the deaths that are nearest to its middle."""
    rows = []
    for segment in pd.read_csv(folder / "snow_road_segments.csv").itertuples():
        start = np.array([segment.lon1, segment.lat1])
        step = np.array([segment.lon2, segment.lat2]) - start
        length_m = np.linalg.norm(step * DEGREE_M)
        count = int(np.ceil(length_m / LONGEST_PIECE_M))
        for at in range(count):
            lon, lat = start + step * (at + 0.5) / count
            rows.append((f"{segment.id}-{at}", lon, lat, PEOPLE_A_METRE * length_m / count))
    pieces = pd.DataFrame(rows, columns=["id", "lon", "lat", "population"])
    deaths = pd.read_csv(folder / "snow_fatalities_anchor.csv")
    cases = np.bincount(nearest(pieces, deaths), deaths["case.count"], len(pieces))
    return pieces.assign(cases=cases.astype(int))


def nearest(pieces: pd.DataFrame, points: pd.DataFrame) -> np.ndarray:
    middles = KDTree(pieces[["lon", "lat"]] * DEGREE_M)
    return middles.query(points[["lon", "lat"]] * DEGREE_M)[1]


def pumps_in(cluster: Cluster, pieces: pd.DataFrame, folder: Path) -> list[str]:
    """The pumps whose nearest piece of street is in the cluster."""
    pumps = pd.read_csv(folder / "snow_pumps.csv")
    is_inside = pieces["id"].iloc[nearest(pieces, pumps)].isin(cluster.members)
    return pumps["street"][is_inside.to_numpy()].tolist()


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    pieces = street_pieces(folder)
    for windows in ScanWindows(streets=folder / "snow_road_segments.csv"), ScanWindows():
        first = scan_table(pieces, windows=windows).clusters[0]
        print(
            f"{first.shape}: {len(first.members)} of {len(pieces)} pieces, {first.cases} deaths, "
            f"{first.expected:.1f} expected, relative risk {first.relative_risk:.1f}, "
            f"log likelihood ratio {first.llr:.1f}, p {first.p_value}, "
            f"reach {first.path_m or first.radius:.0f} m, pumps {pumps_in(first, pieces, folder)}"
        )
