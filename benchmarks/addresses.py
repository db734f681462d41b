"""Placing by address, in a generated city: python -m benchmarks.addresses

It measures how near the typed addresses are placed, the false alarms when vague addresses are
commoner in one district, and the time and memory of a whole command.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from atalaia import Reading, scan_table
from atalaia.geo.space import degree_m
from atalaia.ingest.addresses.choice import Precision
from atalaia.ingest.addresses.directory_file import read_directory
from atalaia.ingest.addresses.found_rows import FoundRows
from atalaia.ingest.addresses.matcher import AddressMatcher
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.places.shapes import read_polygons
from benchmarks.harness import measure
from benchmarks.typed_addresses import CORNER, AddressCity, address_city, as_typed, in_one_cell

ALPHA, REPLICATES = 0.05, 199
SMALL_CITY, PEOPLE, VAGUE_IN_DISTRICT, VAGUE_ELSEWHERE = 20_000, 600, 0.6, 0.05
DISTRICT_RADIUS_M = 550


def written(city: AddressCity, folder: Path) -> Path:
    city.cnefe().to_csv(file := folder / "cnefe.csv", sep=";", index=False)
    return file


def accuracy(city: AddressCity, file: Path, count: int) -> None:
    """Each share is of all the typed addresses, whether or not they were placed."""
    random = np.random.default_rng(1)
    areas = read_polygons(city.areas, "bairro", True).areas
    matcher = AddressMatcher(read_directory(file, Reading())[0], areas)
    names = AreaNames(Gazetteer(areas.keys, areas.names), None, "")
    homes = city.homes.sample(count, replace=True, random_state=random)
    typed = as_typed(homes, random)
    for form, table in (("In columns", typed), ("In one cell", in_one_cell(typed, random))):
        found = FoundRows.of(read_table(table), matcher, names)
        placed, precision = found.has_point, found.precision
        seeds = random.integers(2**64, size=placed.sum(), dtype=np.uint64)
        moved = found[placed].points(matcher.ground, seeds) - homes[["lon", "lat"]].values[placed]
        off_m = np.full(count, np.nan)
        off_m[placed] = np.hypot(*(moved * degree_m(CORNER[1])).T)
        is_far = off_m > 500
        print(
            f"{form}: {np.mean(off_m <= 100):.1%} within 100 m. Over 500 m off: "
            f"{np.mean(is_far & (precision < Precision.AREA)):.2%}, or {is_far.mean():.2%} with "
            "the homes that are drawn for rows that have only a neighbourhood."
        )
        shares = (f"{one.name.lower()} {np.mean(precision == one):.1%}" for one in Precision)
        print("   ", ", ".join(shares))


def false_alarms(folder: Path, cities: int) -> None:
    """Nobody's risk differs. In one district most cases are vague, and few controls are."""
    city = address_city(SMALL_CITY)
    reading = Reading(addresses=written(city, folder))
    alarms: Counter[str] = Counter()
    for seed in range(cities):
        random = np.random.default_rng(seed)
        homes = city.homes.sample(2 * PEOPLE, random_state=random)
        is_case = np.arange(len(homes)) < PEOPLE
        lonlat = homes[["lon", "lat"]].to_numpy()
        apart_m = np.hypot(*((lonlat - lonlat[-1]) * degree_m(CORNER[1])).T)
        districts = {
            "A neighbourhood": homes["bairro"].to_numpy() == random.choice(city.areas["bairro"]),
            "A circle across neighbourhoods": apart_m < DISTRICT_RADIUS_M,
        }
        status = np.where(is_case, "case", "control")
        for district, inside in districts.items():
            vague = np.where(is_case & inside, VAGUE_IN_DISTRICT, VAGUE_ELSEWHERE)
            table = as_typed(homes, random, vague).assign(status=status)
            for against, rows in (("dwellings", table[is_case]), ("controls", table)):
                clusters = scan_table(rows, reading=reading, replicates=REPLICATES).clusters
                is_alarm = any(one.p_value <= ALPHA for one in clusters)
                alarms[f"{district}, against {against}"] += is_alarm
    for trial, count in alarms.items():
        print(f"{trial}: {count} false alarms in {cities}, where {ALPHA:.0%} are due.")


def cost(city: AddressCity, file: Path, count: int) -> None:
    """A dry run reads both files and places every row, and does not scan."""
    random = np.random.default_rng(2)
    typed = as_typed(city.homes.sample(count, replace=True, random_state=random), random)
    status = pd.Series(random.choice(["case", "control"], count))
    typed.assign(status=status).to_csv(file.parent / "cases.csv", index=False)
    words = ["scan", "cases.csv", "--addresses", file.name, "--dry-run"]
    usage = measure([sys.executable, "-m", "atalaia", *words], file.parent)
    print(
        f"{count:,} addresses against {city.homes['listed'].sum():,}: {usage.seconds:.1f} s, "
        f"{usage.cpu_seconds:.1f} s of CPU, {usage.megabytes:,.0f} MB."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--directory", type=int, default=1_045_000, help="homes in the city")
    parser.add_argument("--typed", type=int, default=100_000, help="addresses to place")
    parser.add_argument("--cities", type=int, default=200, help="trials for false alarms")
    parser.add_argument("--only", choices=("accuracy", "alarms", "cost"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        if options.only != "alarms":
            file = written(city := address_city(options.directory), Path(name))
            # The cost comes first, because a child's peak of memory begins at its parent's.
            for part in (cost, accuracy):
                if options.only in (None, part.__name__):
                    part(city, file, options.typed)
        if options.only in (None, "alarms"):
            false_alarms(Path(name), options.cities)


if __name__ == "__main__":
    main()
