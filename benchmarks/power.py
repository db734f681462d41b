"""How often each window finds outbreaks of three shapes, and how well: python -m benchmarks.power

A window's critical value comes from one set of null cities, so each outbreak needs no replicates.
The zone is all the significant clusters together. An outbreak is found if the zone touches it.

The rule for the default was fixed before the first run. A window replaces the circle only if it
needs no further file, its mean power over the three shapes is higher by 5 points and by two
standard errors, it loses under 5 points on round outbreaks, and no less of its zone is in the
outbreak.
"""

import argparse
from dataclasses import dataclass, replace

import numpy as np

from atalaia.core.runner import Runner
from atalaia.scan.locations import Locations
from atalaia.scan.montecarlo import simulate
from atalaia.scan.pvalues import TIE
from atalaia.scan.reporting import report
from atalaia.scan.rows import Rows
from atalaia.scan.scanning import choose_search
from atalaia.scan.searches.flexible import FlexibleSearch
from atalaia.scan.study import Study, lay_out
from benchmarks.outbreaks import SHAPES, AreaTown, PeopleTown, Town

ALPHA, QUIET_SOURCES, RESAMPLES = 0.05, 4, 1000
# Each way to scan is a window, and the network that it is given.
WINDOWS = {
    "Circle": ("circle", None),
    "Ellipse": ("ellipse", None),
    "Network of streets": ("network", "streets"),
    "Network of touching areas": ("network", "touching"),
    "Flexible": ("flexible", "touching"),
    "Restricted": ("restricted", "touching"),
}
TOWNS = {"areas": (AreaTown, list(WINDOWS)), "people": (PeopleTown, list(WINDOWS)[:3])}


@dataclass(frozen=True)
class Trials:
    """The share of cities with a finding, and the two shares of each outbreak that was found.

    `found` is the power in each resampling of the cities and of the null cities. Every window is
    resampled alike, so those of two windows can be subtracted.
    """

    power: float
    found: np.ndarray
    of_outbreak: np.ndarray
    of_zone: np.ndarray


def _study(town: Town, name: str, rows: Rows) -> tuple[Study, np.ndarray]:
    """The study, and the place of each of its locations."""
    window, network = WINDOWS[name]
    locations = Locations(replace(rows, network=town.networks.get(network)))
    study = lay_out(locations, replace(town.method.scan(), window=window))
    return study, study.given  # ids sort as the places are numbered


def null_ratios(town: Town, name: str, count: int) -> np.ndarray:
    """The greatest ratios of null cities, which are the replicates of a few quiet cities."""
    ratios = []
    for seed in range(QUIET_SOURCES):
        rows = town.rows(np.random.default_rng([0, seed]), np.zeros(town.count, bool))
        search = choose_search(_study(town, name, rows)[0])
        ratios.append(simulate(search, count // QUIET_SOURCES, seed, Runner()).best)
    return np.concatenate(ratios)


def clusters(town: Town, name: str, rows: Rows, least: float) -> list[tuple[float, np.ndarray]]:
    """The ratio and the places of each reported cluster that is stronger than `least`."""
    study, place_of = _study(town, name, rows)
    search = choose_search(study)
    if isinstance(search, FlexibleSearch):
        windows = search.windows(least, None)
    else:
        found = search.observe(0, search.centres, least)
        windows = report(study.family, study.most, found, least, study.settings.overlap)
    return [(one.llr, place_of[one.members]) for one in windows if one.llr > least]


def trials(town: Town, name: str, shape: str | None, null: np.ndarray, cities: int) -> Trials:
    """Every window sees the same cities. With no outbreak, any cluster counts as a finding."""
    stream = 1 + (None, *SHAPES).index(shape)
    again = np.random.default_rng(0).choice(null, (RESAMPLES, len(null)))
    critical, criticals = _critical(null), _critical(again)
    best, shares = np.zeros(cities), []
    for city in range(cities):
        random = np.random.default_rng([stream, city])
        outbreak, zone = town.outbreak(random, shape), np.zeros(town.count, bool)
        least = min(critical, criticals.min())
        for llr, places in clusters(town, name, town.rows(random, outbreak), least):
            zone[places] |= llr > critical
            if shape is None or outbreak[places].any():
                best[city] = max(best[city], llr)
        if both := town.residents[outbreak & zone].sum():
            shares.append([both / town.residents[part].sum() for part in (outbreak, zone)])
    resampled = np.random.default_rng(stream).choice(best, (RESAMPLES, cities))
    found = (resampled > criticals[:, None]).mean(axis=1)
    return Trials((best > critical).mean(), found, *np.reshape(shares, (-1, 2)).T)


def _critical(null: np.ndarray) -> np.ndarray:
    return np.quantile(null, 1 - ALPHA, axis=-1, method="higher") + TIE


def _percent(mean: float, error: float, sign: str = "") -> str:
    return f"{100 * mean:{sign}.0f} ± {100 * error:.0f}"


def _mean(shares: np.ndarray) -> str:
    if len(shares) < 2:
        return "too few"
    return _percent(shares.mean(), shares.std(ddof=1) / len(shares) ** 0.5)


def _gain(own: list[Trials], circle: list[Trials]) -> str:
    pairs = list(zip(own, circle, strict=True))
    resampled = np.mean([a.found - b.found for a, b in pairs], axis=0)
    return _percent(np.mean([a.power - b.power for a, b in pairs]), resampled.std(), "+")


def _row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def _head(*cells: str) -> None:
    print()
    _row(*cells)
    _row(*["---"] * len(cells))


def compare(town: Town, names: list[str], cities: int, nulls: int) -> None:
    """Percentages, each with its standard error."""
    null = {name: null_ratios(town, name, nulls) for name in names}
    results: dict[str, list[Trials]] = {name: [] for name in names}
    _head("Outbreak", "Window", "Power", "Gain", "Outbreak in the zone", "Zone in the outbreak")
    for shape in SHAPES:
        for name in names:
            results[name].append(one := trials(town, name, shape, null[name], cities))
            power = _percent(one.power, one.found.std())
            gain = _gain([one], results["Circle"][-1:]) if name != "Circle" else ""
            _row(shape.capitalize(), name, power, gain, _mean(one.of_outbreak), _mean(one.of_zone))
    _head("Window", "Critical value", "False alarms", "Mean gain over the three shapes")
    for name in names:
        quiet = trials(town, name, None, null[name], cities)
        alarms = f"{100 * quiet.power:.1f} ± {100 * quiet.found.std():.1f}"
        gain = _gain(results[name], results["Circle"]) if name != "Circle" else ""
        _row(name, f"{_critical(null[name]):.2f}", alarms, gain)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=TOWNS, default=list(TOWNS))
    parser.add_argument("--cities", type=int, default=150, help="for each shape, and with none")
    parser.add_argument("--nulls", type=int, default=1000)
    arguments = parser.parse_args()
    for name in arguments.only:
        kind, windows = TOWNS[name]
        print(f"\nThe city of {name}")
        compare(kind(), windows, arguments.cities, arguments.nulls)


if __name__ == "__main__":
    main()
