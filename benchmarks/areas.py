"""A whole night's CPU time at 500 and at 5,000 areas: python -m benchmarks.areas

The generated city is a grid of areas, each 500 m across with about 2,000 residents. An area has 20
cases in half a year and one participant who is well, so the records grow as the areas do. In one
corner, the last two weeks have an outbreak. The cases are given once by point and once by area.

Times are CPU seconds of this process and of the database server together. A small city is run
first, so that no time of importing or compiling counts.
"""

import argparse
import os
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import date
from pathlib import Path
from pkgutil import resolve_name
from unittest.mock import patch

import geopandas as gpd
import numpy as np
import pandas as pd
import psutil
import shapely

from atalaia import import_cases, import_reports, init_city, run_night
from atalaia.geo.space import degree_m
from atalaia.settings.home import Home
from atalaia.workflows.city import open_city

NIGHT = date(2024, 5, 4)
CORNER, SIDE_M = np.array([-36.0, -8.3]), 500
RESIDENTS, CASES, DAYS, MEAN_DELAY_DAYS = 2000, 20, 182, 4
OUTBREAK_AREAS, OUTBREAK_CASES = 3, 60
WARM_UP_AREAS = 30

SCANS, REST = "Scans", "All else"
# Each stage, with the functions that do it, by the names under which the night calls them.
STAGES = {
    SCANS: [
        "atalaia.workflows.night.analysis.find_clusters",
        "atalaia.workflows.night.crosscheck.find_clusters",
        "atalaia.monitor.evidence.scanning.find_clusters",
    ],
    "Reading the records": ["atalaia.workflows.night.run.read_window"],
    "Zones and evidence": ["atalaia.workflows.night.run.analyse"],
    "Risk surface": ["atalaia.workflows.night.run._surface"],
    "Files of the analyses": [
        "atalaia.workflows.night.run.present",
        "atalaia.workflows.night.run._write_analyses",
    ],
    "Weekly picture": ["atalaia.workflows.night.run.make_pictures"],
    "Files of the picture": ["atalaia.workflows.night.run.write_pictures"],
    "Metapopulation model": ["atalaia.workflows.risk_layers.metapopulation.simulate"],
    "Rest of the layers": ["atalaia.workflows.night.run.make_layers"],
    "Files of the layers": ["atalaia.workflows.night.run.write_layers"],
}


class Meter:
    """Charges CPU time to the innermost stage that is running."""

    def __init__(self, server: psutil.Process) -> None:
        self.seconds: Counter[str] = Counter()
        self._server, self._running = server, [REST]
        self._database, self._own = self._server_seconds(), time.process_time()

    def timed(self, stage: str, function: Callable) -> Callable:
        def call(*arguments: object, **options: object) -> object:
            self.charge()
            self._running.append(stage)
            try:
                return function(*arguments, **options)
            finally:
                self.charge()
                self._running.pop()

        return call

    def charge(self) -> None:
        """The time that it takes to ask about the server is charged to no stage."""
        own, database = time.process_time(), self._server_seconds()
        self.seconds[self._running[-1]] += own - self._own + database - self._database
        self._database, self._own = database, time.process_time()

    def _server_seconds(self) -> float:
        """The server's processes, with those that have ended. If one ends meanwhile, ask again."""
        while True:
            processes = self._server.children()
            try:
                seconds = sum(sum(one.cpu_times()[:4]) for one in [self._server, *processes])
            except psutil.NoSuchProcess:
                continue
            if processes == self._server.children():
                return seconds


@contextmanager
def generated_city(count: int, by_area: bool) -> Iterator[Home]:
    """The city's database server runs until the context ends."""
    random, side = np.random.default_rng(count), SIDE_M / degree_m(CORNER[1])
    cell = np.column_stack(np.divmod(np.arange(count), int(np.sqrt(count))))
    keys = np.array([f"A{number}" for number in range(count)])
    people = np.round(RESIDENTS * random.lognormal(-0.08, 0.4, count))
    squares = shapely.box(*(CORNER + cell * side).T, *(CORNER + (cell + 1) * side).T)
    areas = gpd.GeoDataFrame({"area": keys, "population": people}, geometry=squares, crs=4326)

    def homes(area: np.ndarray) -> dict[str, np.ndarray]:
        lon, lat = (CORNER + (cell[area] + random.uniform(0.01, 0.99, (len(area), 2))) * side).T
        return {"lon": lon, "lat": lat}

    usual = random.choice(count, CASES * count, p=people / people.sum())
    ill = np.append(usual, random.integers(OUTBREAK_AREAS, size=OUTBREAK_CASES))
    age = np.append(
        random.integers(DAYS, size=len(usual)), random.integers(14, size=OUTBREAK_CASES)
    )
    onset = np.datetime64(NIGHT) - age
    cases = pd.DataFrame(
        {"id": range(len(ill)), "date": onset}
        | {"notified": onset + random.poisson(MEAN_DELAY_DAYS, len(ill))}
        | ({"area": keys[ill]} if by_area else homes(ill))
    )
    well = homes(random.choice(count, count, p=people / people.sum()))
    reports = pd.DataFrame({"participant": range(count), "date": NIGHT, "symptoms": "", **well})
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        cases[cases["notified"] <= str(NIGHT)].to_csv(folder / "cases.csv", index=False)
        reports.to_csv(folder / "reports.csv", index=False)
        init_city(folder / "city", boundary=areas, areas=areas, area_key="area", mask_radius_m=250)
        with open_city(Home.find(folder / "city")) as city:
            import_cases(folder / "cases.csv", city.home.folder)
            import_reports(folder / "reports.csv", city.home.folder)
            yield city.home


def night_seconds(home: Home) -> Counter[str]:
    """The CPU seconds of each stage of one night, which writes all its files."""
    server = int((home.database_folder / "data" / "postmaster.pid").read_text().split()[0])
    meter = Meter(psutil.Process(server))
    with ExitStack() as stack:
        for stage, functions in STAGES.items():
            for name in functions:
                stack.enter_context(patch(name, meter.timed(stage, resolve_name(name))))
        night = run_night(home.folder, day=NIGHT, out=home.folder.parent / "out")
    meter.charge()
    # A part that gave up would pass for a fast one.
    made = (*night.layers, *night.pictures)
    missing = [one.message for one in made if one.status != "published"]
    missing += [one.message for one in night.analyses if one.outcome != "scanned"]
    if missing:
        raise SystemExit(f"The night was not whole: {missing}")
    return meter.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--areas", type=int, nargs=2, default=[500, 5000], metavar=("FEW", "MANY"))
    parser.add_argument("--only", choices=["point", "area"], help="how the cases are placed")
    options = parser.parse_args()
    os.environ.pop("ATALAIA_DATABASE_URL", None)
    for placed in [options.only] if options.only else ["point", "area"]:
        measured = []
        for count in (WARM_UP_AREAS, *options.areas):
            with generated_city(count, by_area=placed == "area") as home:
                measured.append(night_seconds(home))
        _, few, many = measured
        rows = {stage: (few[stage], many[stage]) for stage in [*STAGES, REST]}
        rows["All but the scans"] = few.total() - few[SCANS], many.total() - many[SCANS]
        rows["The whole night"] = few.total(), many.total()
        print(f"{f'Cases by {placed}':24}{options.areas[0]:8,}{options.areas[1]:8,}   Ratio")
        for stage, (small, large) in rows.items():
            print(f"{stage:24}{small:8.2f}{large:8.2f}{large / small:8.1f}", flush=True)


if __name__ == "__main__":
    main()
