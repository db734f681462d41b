"""A generated city at Caruaru's coordinates. Nobody in it is real.

It has as many cases and controls as the study of Leal-Neto et al. (2020), whose points are not
public. Its districts and outbreaks are invented.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from atalaia.core.types import Floats
from atalaia.geo.space import travel

CENTRE = (-35.976, -8.283)
CASES, CONTROLS = 1583, 798

# Metres east and north of the centre, spread in metres, and share of the people.
_DISTRICTS = np.array(
    [
        (0, 0, 1100, 0.36),
        (-2300, 500, 800, 0.20),
        (1900, 1500, 800, 0.18),
        (600, -2000, 750, 0.16),
        (-900, 2400, 650, 0.10),
    ]
)


@dataclass(frozen=True)
class Outbreak:
    """Cases planted evenly over a disc, on top of those that happen everywhere."""

    east_m: float
    north_m: float
    radius_m: float
    cases: int

    def centre(self) -> Floats:
        """Longitude and latitude."""
        return np.asarray(to_lonlat(np.array([[self.east_m, self.north_m]]))[0])


OUTBREAKS = (
    Outbreak(-2500, 400, 450, 130),
    Outbreak(1700, 1400, 450, 130),
    Outbreak(4300, -1900, 300, 50),  # on the outskirts, where nobody uses the app
)


def to_lonlat(metres: Floats) -> Floats:
    """Places given in metres east and north of the centre."""
    return travel(np.array([CENTRE]), np.arctan2(*metres.T), np.hypot(*metres.T))


def homes(random: np.random.Generator, count: int) -> Floats:
    """Where some residents live, in longitude and latitude."""
    districts = _DISTRICTS[random.choice(len(_DISTRICTS), count, p=_DISTRICTS[:, 3])]
    return to_lonlat(districts[:, :2] + districts[:, 2:3] * random.normal(size=(count, 2)))


def infected(random: np.random.Generator, outbreak: Outbreak) -> Floats:
    """Where an outbreak's cases live."""
    turn, share = random.random((2, outbreak.cases))
    return travel(outbreak.centre()[None], 2 * np.pi * turn, outbreak.radius_m * np.sqrt(share))


def generate_city(seed: int = 0) -> pd.DataFrame:
    """One row a person: id, lon, lat, cases, controls."""
    random = np.random.default_rng(seed)
    planted = np.vstack([infected(random, outbreak) for outbreak in OUTBREAKS])
    lon, lat = np.vstack([planted, homes(random, CASES + CONTROLS - len(planted))]).round(6).T
    cases = (np.arange(len(lon)) < CASES).astype(int)
    ids = [f"generated-{number:04d}" for number in range(1, len(lon) + 1)]
    return pd.DataFrame({"id": ids, "lon": lon, "lat": lat, "cases": cases, "controls": 1 - cases})
