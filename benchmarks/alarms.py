"""False alarms, and outbreaks found, in generated cities: python -m benchmarks.alarms

The cities are those of cities.py, with residents by tract and the default mask by people. Here
infections happen day by day, at the same rate in 14 days. Where notification is uneven, it differs
between twelve parts of the city as participation does, but independently of it.
"""

import argparse
from copy import copy
from datetime import timedelta
from itertools import product

import numpy as np
import pandas as pd
import shapely

from atalaia.core.runner import Runner
from atalaia.geo.people_mask import PeopleMask, mask_cells
from atalaia.scan.result import ScanResult
from atalaia.workflows.night.analysis import analyse
from benchmarks import cities
from benchmarks.nights import NIGHT, Surveillance

MASK_PEOPLE, WINDOW_DAYS, HISTORY_DAYS = 500, 14, 56
# Each case has this many others at home, and each of them falls ill too with this chance.
HOUSEMATES, ATTACK_RATE = 2, 0.25
TONIGHT = NIGHT.toordinal()


def watch(city: cities.City, seed: int) -> Surveillance:
    cells = mask_cells(city.territory, city.tracts, MASK_PEOPLE)
    return Surveillance(city, PeopleMask(city.territory, cells), seed)


def notification(city: cities.City, random: np.random.Generator, uneven: bool) -> np.ndarray:
    """Each resident's chance of being notified if infected."""
    hubs = city.lonlat[random.choice(cities.PEOPLE, 12)]
    part = np.linalg.norm(city.lonlat[:, None] - hubs, axis=2).argmin(axis=1)
    keenness = np.exp(cities.UNEVEN_SD * uneven * random.standard_normal(12))[part]
    return np.minimum(cities.NOTIFIED * keenness / keenness.mean(), 1)


def notified(
    random: np.random.Generator, chance: np.ndarray, days: int
) -> tuple[np.ndarray, np.ndarray]:
    """Who is notified in the last `days`, given their chance in 14 days, and on which day."""
    who = np.flatnonzero(random.random(len(chance)) < chance * days / WINDOW_DAYS)
    return who, TONIGHT - random.integers(days, size=len(who))


def with_households(
    watched: Surveillance,
    random: np.random.Generator,
    who: np.ndarray,
    days: np.ndarray,
    seen: bool,
) -> pd.DataFrame:
    """Housemates live at the first case's position. It is `seen` if their records say so."""
    first = np.repeat(np.arange(len(who)), random.binomial(HOUSEMATES, ATTACK_RATE, len(who)))
    mates = np.setdiff1d(np.arange(cities.PEOPLE), who)[: len(first)]
    later = days[first] + random.integers(4, size=len(first))
    return pd.concat([watched.cases(who, days), watched.cases(mates, later, seen, who[first])])


def scanned(watched: Surveillance, cases: pd.DataFrame, back: int = 0) -> ScanResult:
    night = NIGHT - timedelta(back)
    return analyse(watched.job(night), watched.window(cases, night), Runner(threads=1)).result


def quiet(seed: int) -> list[dict[str, object]]:
    even = cities.generate(seed, None, False)
    base, rows = watch(even, seed), []
    for cell, (uneven_reports, uneven_cases) in enumerate(product((False, True), repeat=2)):
        random, watched = np.random.default_rng([seed, cell, 14]), copy(base)
        watched.enrol(cities.generate(seed, None, True).well if uneven_reports else even.well)
        chance = even.risk * notification(even, random, uneven_cases)
        who, days = notified(random, chance, HISTORY_DAYS)
        recent = days > TONIGHT - WINDOW_DAYS
        variants = {
            "eight weeks": watched.cases(who, days),
            "no history": watched.cases(who[recent], days[recent]),
        }
        if uneven_reports == uneven_cases:
            variants["households"] = with_households(watched, random, who, days, seen=True)
        if not cell:
            variants["households, unseen"] = with_households(watched, random, who, days, seen=False)
        for name, cases in variants.items():
            result = scanned(watched, cases)
            rows.append(
                {
                    "records": name,
                    "uneven participation": uneven_reports,
                    "uneven notification": uneven_cases,
                    "alarm": any(zone.alarm for zone in result.zones),
                    "study's scan": any(one.significant for one in result.clusters),
                }
            )
    return rows


def outbreak(seed: int) -> dict[str, object]:
    """It begins 13 days before the last night. A zone with twice the usual risk finds it."""
    city = cities.generate(seed, cities.SHAPES[seed % 3], bool(seed // 3 % 2))
    random, watched = np.random.default_rng([seed, 15]), watch(city, seed)
    chance = notification(city, random, bool(seed // 6 % 2))
    usual = notified(random, cities.USUAL_RISK * chance, HISTORY_DAYS + WINDOW_DAYS)
    extra = notified(random, (city.risk - cities.USUAL_RISK) * chance, WINDOW_DAYS)
    cases = pd.concat([watched.cases(*extra), watched.cases(*usual)]).drop_duplicates("person")

    def finds(shapes: list[shapely.Geometry]) -> bool:
        risks = (city.risk[shapely.intersects_xy(one, city.lonlat)] for one in shapes)
        return any(len(risk) and risk.mean() >= 2 * cities.USUAL_RISK for risk in risks)

    def found_by(result: ScanResult) -> dict[str, bool]:
        return {
            "alarm": finds([zone.geometry for zone in result.zones if zone.alarm]),
            "study's scan": finds([one.geometry for one in result.clusters if one.significant]),
        }

    first: dict[str, float] = {}
    for day in range(1, WINDOW_DAYS + 1):
        found = found_by(scanned(watched, cases, WINDOW_DAYS - day))
        first = {name: day for name in found if found[name]} | first
        if len(first) == len(found):
            break
    new = scanned(watched, cases[cases["day"] > TONIGHT - WINDOW_DAYS])
    return {
        **{f"{name}, days": first.get(name, np.inf) for name in found},
        **{f"{name}, on day 14": on for name, on in found_by(scanned(watched, cases)).items()},
        "alarm with no history, on day 14": found_by(new)["alarm"],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quiet", type=int, default=200, help="quiet cities of each kind")
    parser.add_argument("--outbreaks", type=int, default=120)
    parser.add_argument("--first", type=int, default=0, help="the first city's seed")
    given = parser.parse_args()
    if seeds := range(given.first, given.first + given.quiet):
        nights = pd.DataFrame(row for seed in seeds for row in quiet(seed))
        keys = ["records", "uneven participation", "uneven notification"]
        print(nights.groupby(keys).mean().round(3).to_string(), flush=True)
    if seeds := range(given.first, given.first + given.outbreaks):
        found = pd.DataFrame(map(outbreak, seeds))
        print("\nShare found:", found.filter(like="day 14").mean().round(3).to_string(), sep="\n")
        print("\nMedian:", found.filter(like="days").median().to_string(), sep="\n")


if __name__ == "__main__":
    main()
