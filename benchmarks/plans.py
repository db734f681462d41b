"""Positives found for each test, in generated cities: python -m benchmarks.plans

Each city's records are masked, scanned and planned for as in a nightly run. A line's tests go
to people drawn at random from those of its zone who live within a walk of its site.
"""

import argparse
import time
from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd
import shapely

from atalaia.core.runner import Runner
from atalaia.geo.masking import Mask
from atalaia.plan.findings import findings_from_scan
from atalaia.plan.model import OUTSIDE, Findings, Plan, Site
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.report.scan.backdrop import ground_of
from atalaia.settings.model import Settings
from atalaia.store.window import WindowRecords
from atalaia.workflows.night.analysis import AnalysisJob, analyse
from atalaia.workflows.planning import outlines_of
from benchmarks import cities

TESTS = 50
RADII_M = (250, 500, 1000, 2000)
NIGHT = date(2020, 5, 5)


def scan(city: cities.City, radius_m: float, seed: int) -> Findings:
    """The nightly run's own analysis, on records that never went to a database."""
    at = np.flatnonzero(city.notified | city.well)
    secrets = np.random.default_rng(seed).integers(2**63, size=len(at), dtype=np.uint64)
    lonlat = Mask(city.territory, radius_m).apply(secrets, city.lonlat[at])
    people = pd.DataFrame({"person": at.astype(str), "lon": lonlat[:, 0], "lat": lonlat[:, 1]})
    people = people.assign(area_id=city.territory.home_cells(lonlat).astype(float), inside=True)
    cases = people[city.notified[at]].assign(
        record=lambda own: own["person"], day=NIGHT.toordinal(), cases=1, negatives=0, symptoms=""
    )
    well = people[city.well[at]].assign(reports=1, symptom_days=[{}] * int(city.well.sum()))
    settings = Settings(timezone="UTC")
    opened = SimpleNamespace(settings=settings, stored=SimpleNamespace(territory=city.territory))
    job = AnalysisJob(opened, NIGHT, "sindrome_gripal", "study", settings.method("study"))
    result = analyse(
        job, WindowRecords(well, cases.assign(tested=False, syndrome=None)), Runner()
    ).result
    findings = findings_from_scan(result, "generated", ground_of(result))
    return replace(findings, homes=outlines_of(city.territory))


def zone_of(city: cities.City, findings: Findings) -> np.ndarray:
    zones = np.full(len(city.risk), OUTSIDE)
    for zone in reversed(findings.zones):
        zones[shapely.intersects_xy(zone.geometry, city.lonlat)] = zone.rank
    return zones


def positivity(city: cities.City, plan: Plan, zones: np.ndarray) -> float:
    """The share of the plan's tests that would be positive, on average."""
    found = 0.0
    for line in plan.lines:
        apart = np.linalg.norm((city.lonlat - [line.lon, line.lat]) * cities.DEGREE_M, axis=1)
        own = zones == line.zone
        near = own & (apart <= plan.planning.walk_m)
        found += line.tests * city.infected[near if near.any() else own].mean()
    return found / plan.planning.tests


def score(seed: int, radius_m: float) -> dict[str, object]:
    shape, uneven = cities.SHAPES[seed % 3], bool(seed // 3 % 2)
    city = cities.generate(seed, shape, uneven)
    findings, calm = scan(city, radius_m, seed), cities.generate(seed + 10**6, None, uneven)
    zones, alarms = zone_of(city, findings), scan(calm, radius_m, seed).zones
    aimed, usual = (
        make_plan(findings, Planning(tests=TESTS, **own), None)
        for own in ({"comparison_share": 0}, {})
    )
    top, first = zones == (1 if findings.zones else OUTSIDE), aimed.forecast(aimed.lines[0].zone)
    chosen = zones == first.zone
    odds = [
        city.infected[part].mean() / (1 - city.infected[part].mean())
        for part in (chosen, zones == OUTSIDE)
    ]
    return {
        "radius": radius_m,
        "shape": shape,
        "participation": "uneven" if uneven else "even",
        "plan": positivity(city, aimed, zones),
        "with comparison": positivity(city, usual, zones),
        "study": city.infected[top if top.any() else zones >= 0].mean(),
        "population": city.infected.mean(),
        "oracle": city.infected[city.risk == city.risk.max()].mean(),
        "power": any(
            city.risk[zones == z.rank].mean() >= 2 * cities.USUAL_RISK
            for z in findings.zones
            if (zones == z.rank).any()
        ),
        "false alarms": bool(alarms),
        "undoubted": any(not zone.doubted for zone in alarms),
        "raw": np.log(first.raw_ratio * odds[1] / odds[0]) if findings.zones else np.nan,
        "shrunk": np.log(first.ratio * odds[1] / odds[0]) if findings.zones else np.nan,
    }


def many_sites() -> None:
    """A plan for 500 sites, beside that for 5."""
    city = cities.generate(1, "street", False)
    findings, random = scan(city, 250, 1), np.random.default_rng(0)
    for count in (5, 500):
        spots = city.lonlat[random.choice(len(city.lonlat), count)].tolist()
        sites = [
            Site(str(n), str(n), *xy, int(random.integers(10, 60)), None)
            for n, xy in enumerate(spots, 1)
        ]
        for tests in (50, 2000):
            start = time.perf_counter()
            plan = make_plan(findings, Planning(tests=tests, mobile=3, capacity=100), sites)
            seconds = time.perf_counter() - start
            print(
                f"{count} sites, {plan.tests} of {tests} tests: {seconds:.1f} s, gap {plan.gap:.2%}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=204)
    parser.add_argument("--first", type=int, default=0, help="the first city's seed")
    parser.add_argument("--radii", type=int, nargs="+", default=RADII_M)
    given = parser.parse_args()
    many_sites()
    seeds = range(given.first, given.first + given.cities)
    scores = pd.DataFrame(score(seed, radius) for radius in given.radii for seed in seeds)
    scores["less study"] = scores["plan"] - scores["study"]
    for keys in (["radius"], ["radius", "participation"], ["radius", "shape"]):
        print("\n", scores.groupby(keys).mean(numeric_only=True).round(3).to_string())
    print(
        "\nStandard error of plan less study:",
        scores.groupby("radius")["less study"].sem().round(4).to_dict(),
    )


if __name__ == "__main__":
    main()
