"""Positives found for each test, in generated cities: python -m benchmarks.plans

Each city's records are masked, scanned and planned for as in a nightly run, with residents by
tract and no earlier weeks. A line's tests go to people drawn at random from those whom it invites
and who live within a walk of its site. Under the study's rule, those are the people of its zone.
"""

import argparse
import time
from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from atalaia import scan_table
from atalaia.core.runner import Runner
from atalaia.geo.masking import Mask
from atalaia.plan.findings import findings_from_scan
from atalaia.plan.model import OUTSIDE, Findings, Plan, Site
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.plan.surface.estimate import estimate_surface
from atalaia.plan.surface.model import WeeklyCounts
from atalaia.report.scan.backdrop import ground_of
from atalaia.workflows.night.analysis import analyse
from atalaia.workflows.night.surface import night_surface
from atalaia.workflows.planning import outlines_of
from benchmarks import cities
from benchmarks.nights import NIGHT, Surveillance

TESTS = 50
RADII_M = (500, 2000)


def scan(city: cities.City, radius_m: float, seed: int, with_tracts: bool = True) -> Findings:
    watched = Surveillance(city, Mask(city.territory, radius_m), seed, with_tracts)
    job, window = (
        watched.job(),
        watched.window(watched.cases(np.flatnonzero(city.notified), NIGHT.toordinal())),
    )
    result = analyse(job, window, Runner(threads=1)).result
    findings = findings_from_scan(result, "generated", ground_of(result))
    return replace(
        findings,
        homes=outlines_of(city.territory),
        risk=night_surface(job, window, Runner(threads=1), result.zones),
    )


def positivity(city: cities.City, findings: Findings, planning: Planning) -> float:
    """The share of the plan's tests that would be positive, on average."""
    plan: Plan = make_plan(findings, planning, None)
    zones = np.full(len(city.risk), OUTSIDE)
    for zone in reversed(plan.zones):
        zones[shapely.intersects_xy(zone.geometry, city.lonlat)] = zone.zone
    found = 0.0
    for line in plan.lines:
        apart = np.linalg.norm((city.lonlat - [line.lon, line.lat]) * cities.DEGREE_M, axis=1)
        own = (
            shapely.intersects_xy(line.invite_shape, city.lonlat)
            if line.invite_shape
            else zones == line.zone
        )
        near = own & (apart <= planning.walk_m)
        invited = city.infected[near if near.any() else own]
        found += line.tests * (invited.mean() if len(invited) else 0)
    return found / planning.tests


def score(seed: int, radius_m: float, with_tracts: bool) -> dict[str, object]:
    shape, uneven = cities.SHAPES[seed % 3], bool(seed // 3 % 2)
    city = cities.generate(seed, shape, uneven)
    findings, aimed = (
        scan(city, radius_m, seed, with_tracts),
        Planning(tests=TESTS, comparison_share=0),
    )
    return {
        "radius": radius_m,
        "shape": shape,
        "plan": positivity(city, findings, aimed),
        "with comparison": positivity(city, findings, Planning(tests=TESTS)),
        "study's rule": positivity(city, findings, replace(aimed, rule="study")),
        "population": city.infected.mean(),
        "oracle": city.infected[city.risk == city.risk.max()].mean(),
    }


def many_sites() -> None:
    """The time of a plan for 177 and for 500 sites, under each rule."""
    city = cities.generate(1, "street", False)
    findings, random = scan(city, 250, 1), np.random.default_rng(0)
    for count in (177, 500):
        spots = city.lonlat[random.choice(len(city.lonlat), count)].tolist()
        sites = [
            Site(str(n), str(n), *xy, int(random.integers(10, 60)), None)
            for n, xy in enumerate(spots, 1)
        ]
        for tests, rule in ((50, "surface"), (50, "study"), (2000, "surface"), (2000, "study")):
            start = time.perf_counter()
            plan = make_plan(
                findings, Planning(tests=tests, mobile=3, capacity=100, rule=rule), sites
            )
            seconds = time.perf_counter() - start
            print(
                f"{count} sites, {plan.tests} of {tests} tests, {rule}: "
                f"{seconds:.1f} s, gap {plan.gap:.2%}"
            )


def large_surface() -> None:
    """The time of a surface for 5,000 areas and 104 weeks, beside a scan of its last two weeks."""
    random = np.random.default_rng(0)
    xy, people = random.uniform(0, 50_000, (5000, 2)), np.full((104, 5000), 1000.0)
    cases = random.poisson(random.gamma(2, 1, 5000), people.shape)
    table = pd.DataFrame(xy, columns=["x", "y"]).assign(
        cases=cases[-2:].sum(axis=0), population=1000
    )
    start = time.perf_counter()
    estimate_surface(WeeklyCounts("residents", xy, cases.astype(float), people))
    middle = time.perf_counter()
    scan_table(table, crs="cartesian")
    print(f"5,000 areas: surface {middle - start:.1f} s, scan {time.perf_counter() - middle:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cities", type=int, default=204)
    parser.add_argument("--first", type=int, default=0, help="the first city's seed")
    parser.add_argument("--radii", type=int, nargs="+", default=RADII_M)
    parser.add_argument("--no-tracts", action="store_true", help="know residents only by area")
    given = parser.parse_args()
    many_sites()
    large_surface()
    if not given.cities:
        return
    seeds = range(given.first, given.first + given.cities)
    scores = pd.DataFrame(
        score(seed, radius, not given.no_tracts) for radius in given.radii for seed in seeds
    )
    for keys in (["radius"], ["radius", "shape"]):
        means = scores.groupby(keys).mean(numeric_only=True)
        means["plan over population"] = means["plan"] / means["population"]
        print("\n", means.round(4).to_string())
    print(
        "\nStandard error of the plan:", scores.groupby("radius")["plan"].sem().round(4).to_dict()
    )


if __name__ == "__main__":
    main()
