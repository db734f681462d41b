"""The time zone and the analyses that seem to fit a new city."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from atalaia.geo.territory import Territory
from atalaia.settings.methods import STUDY
from atalaia.workflows.guided.exports import CasesPreview

EMERGING = "nyc"
# The scan for emerging clusters compares each place with its own last year.
_WEEKS_FOR_A_YEAR = 40
_LEAST_SHARE_OF_RESULTS = 0.1
_ANGLE = re.compile(r"([+-])(\d+)")


@dataclass(frozen=True, kw_only=True)
class Watching:
    """`by_tests` compares positive with negative tests, in the analysis of recent cases."""

    diseases: tuple[str, ...]
    analyses: tuple[str, ...]
    by_tests: bool

    def changes(self) -> dict[str, object]:
        """As settings, by their dotted keys."""
        return {
            "nightly.watch": list(self.diseases),
            "nightly.comparison": "tests" if self.by_tests else "official",
            **{f"nightly.analyses.{one}": list(self.analyses) for one in self.diseases},
        }


def propose_watching(cases: CasesPreview) -> Watching:
    has_a_year = cases.weeks_with_cases >= _WEEKS_FOR_A_YEAR
    tests = cases.positives + cases.negatives
    has_both = min(cases.positives, cases.negatives) >= max(1, _LEAST_SHARE_OF_RESULTS * tests)
    return Watching(
        diseases=tuple(cases.by_disease),
        analyses=(EMERGING if has_a_year else STUDY,),
        by_tests=has_both and not has_a_year,
    )


def propose_timezone(territory: Territory) -> str:
    """The zone whose main town is nearest. Near a zone's border, that can be the wrong one."""
    centre = territory.boundary.centroid
    lon, lat = np.radians(np.array(list(timezones().values())).T)
    x, y = np.radians([centre.x, centre.y])
    nearness = np.sin(y) * np.sin(lat) + np.cos(y) * np.cos(lat) * np.cos(lon - x)
    return list(timezones())[int(nearness.argmax())]


@cache
def timezones() -> dict[str, tuple[float, float]]:
    """Each zone of the tz database, with the longitude and latitude of its main town.

    >>> timezones()["America/Recife"]
    (-34.9, -8.05)
    """
    lines = (files("tzdata.zoneinfo") / "zone.tab").read_text("utf-8").splitlines()
    rows = (line.split("\t") for line in lines if not line.startswith("#"))
    places = {row[2]: tuple(_degrees(row[1])) for row in rows}
    return {name: (lon, lat) for name, (lat, lon) in sorted(places.items())}


def _degrees(place: str) -> Iterator[float]:
    """A place is written ±DDMM±DDDMM, and each half may end in two digits of seconds."""
    for (sign, digits), width in zip(_ANGLE.findall(place), (2, 3), strict=True):
        yield int(f"{sign}1") * (int(digits[:width]) + int(digits[width : width + 2]) / 60)
