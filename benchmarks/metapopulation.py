"""A year of 185 patches, beside plain NumPy and epymorph: python -m benchmarks.metapopulation

The patches are generated, with the sizes and extent of a Brazilian state.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import tomlkit

from benchmarks.harness import measure

PATCHES, WEEKS = 185, 52


def patches() -> list[dict[str, object]]:
    random = np.random.default_rng(0)
    people = random.lognormal(10.1, 1.1, PATCHES).astype(int) + 3000
    lon, lat = random.uniform([-41, -9.4], [-35, -7.4], (PATCHES, 2)).T
    return [
        {"name": f"P{at}", "population": int(people[at]), "infected": int(people[at] // 2000)}
        | {"growth": 1.3, "growth_sd": 0.25, "lon": lon[at], "lat": lat[at]}
        for at in range(PATCHES)
    ]


def plain_numpy(replicates: int) -> None:
    """The same model and bands, with every replicate in one array. It prints the mean deaths."""
    from atalaia.sim.metapopulation.dynamics import transmission
    from atalaia.sim.metapopulation.region import listed_region
    from atalaia.sim.metapopulation.results import LEVELS
    from atalaia.sim.metapopulation.study import MetapopulationStudy

    study, random = MetapopulationStudy(patches=patches()), np.random.default_rng(1)
    region, disease = listed_region(study), study.disease
    exposure, dying = (one.array()[:, None, None] for one in (disease.exposure, disease.fatality))
    leaving, mixing = (
        dying + (1 - dying) / 2,
        region.visits + np.diag(1 - region.visits.sum(axis=0)),
    )
    rate = (transmission(region, disease) / region.population)[:, None]
    variance = np.log1p((0.25 / (1.3 - disease.staying.max())) ** 2)
    ill = np.repeat(region.infected[..., None], replicates, axis=2)
    well, dead, bands = region.people[..., None] - ill, np.zeros_like(ill), []
    for _ in range(WEEKS):
        noise = random.lognormal(-variance / 2, np.sqrt(variance), ill.shape[1:])
        force = rate * noise * (mixing @ (exposure * ill).sum(axis=0))
        caught, left = (
            random.binomial(well, -np.expm1(-exposure * force)),
            random.binomial(ill, leaving),
        )
        well, ill, dead = (
            well - caught,
            ill + caught - left,
            dead + random.binomial(left, dying / leaving),
        )
        bands.append([np.quantile(one.sum(axis=0), LEVELS, axis=1) for one in (ill, caught, dead)])
    print(dead.sum() / replicates)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--epymorph", metavar="PYTHON", help="a Python that has epymorph")
    parser.add_argument("--replicates", type=int, default=10_000)
    parser.add_argument("--numpy", action="store_true", help=argparse.SUPPRESS)
    given = parser.parse_args()
    if given.numpy:
        return plain_numpy(given.replicates)
    with tempfile.TemporaryDirectory() as name:
        folder, root = Path(name), Path(__file__).parent
        (folder / "state.toml").write_text(tomlkit.dumps({"weeks": WEEKS, "patches": patches()}))
        (folder / "patches.json").write_text(json.dumps(patches()))
        (folder / "benchmarks").symlink_to(root)
        ours = [
            sys.executable,
            "-m",
            "atalaia",
            "simulate",
            "metapopulation",
            "state.toml",
            "--out=.",
        ]
        measure([*ours, "--replicates=1"], folder)  # compiles the kernels
        for replicates in (given.replicates * 4, given.replicates // 10, given.replicates):
            used = measure([*ours, f"--replicates={replicates}"], folder)
            found = json.loads((folder / "metapopulation.json").read_text())["scenarios"][0]
            print(
                f"Atalaia, {replicates:,}: {used}; {found['means']['dead'][-1]:,.0f} deaths",
                flush=True,
            )
        peers = {
            "NumPy": [
                sys.executable,
                "-m",
                __spec__.name,
                "--numpy",
                f"--replicates={given.replicates}",
            ]
        }
        if given.epymorph:
            peers["epymorph"] = [
                given.epymorph,
                "-P",
                str(root / "epymorph_year.py"),
                "patches.json",
            ]
        for peer, command in peers.items():
            theirs, said = measure(command, folder), (folder / "output.log").read_text().split()[-1]
            print(
                f"{peer}: {theirs}; {theirs.seconds / used.seconds:.1f} times as long; {said}",
                flush=True,
            )


if __name__ == "__main__":
    main()
