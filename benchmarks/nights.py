"""The nightly run's own analysis, on generated records that never go to a database."""

from datetime import date
from types import SimpleNamespace

import numpy as np
import pandas as pd

from atalaia.geo.residents import Masking, mixing_of
from atalaia.settings.model import Settings
from atalaia.store.window import WindowRecords
from atalaia.workflows.night.job import AnalysisJob
from benchmarks import cities

NIGHT = date(2020, 5, 5)
SETTINGS = Settings(timezone="UTC")


class Surveillance:
    """A generated city with its mask. Each resident keeps one masked position."""

    def __init__(
        self, city: cities.City, mask: Masking, seed: int, with_tracts: bool = True
    ) -> None:
        self._city, self._mask = city, mask
        self._secrets = np.random.default_rng(seed).integers(
            2**63, size=len(city.risk), dtype=np.uint64
        )
        tracts = city.tracts if with_tracts else None
        stored = SimpleNamespace(
            territory=city.territory, tracts=tracts, mask_radius_m=getattr(mask, "radius_m", None)
        )
        self._opened = SimpleNamespace(
            settings=SETTINGS,
            stored=stored,
            intake=SimpleNamespace(addresses=lambda: None),
            mixing=tracts and mixing_of(tracts, mask),
        )
        self.enrol(city.well)

    def enrol(self, is_well: np.ndarray) -> None:
        """These residents, and no others, have long been reporting that they are well."""
        well = self._placed(np.flatnonzero(is_well))
        self._well = well.assign(
            reports=1, symptom_days=[{}] * len(well), established=True, from_partner=True
        )

    def job(self, night: date = NIGHT) -> AnalysisJob:
        return AnalysisJob(
            self._opened, night, "sindrome_gripal", "study", SETTINGS.method("study")
        )

    def cases(
        self,
        who: np.ndarray,
        days: np.ndarray,
        shares_home: bool = False,
        homes: np.ndarray | None = None,
    ) -> pd.DataFrame:
        """Official cases: residents by their numbers, each on a day given as an ordinal.

        They live at their own homes, or else at those of the residents in `homes`.
        """
        placed = self._placed(who, homes)
        usual = {
            "cases": 1,
            "negatives": 0,
            "tested": False,
            "syndrome": None,
            "symptoms": "",
            "notified": 0,
        }
        return placed.assign(record=placed["person"], day=days, shares_home=shares_home, **usual)

    def window(self, cases: pd.DataFrame, night: date = NIGHT) -> WindowRecords:
        """Nothing from after the night is in it."""
        first, last = (day.toordinal() for day in SETTINGS.method("study").days(night))
        history = cases[cases["day"] <= last].sort_values("day", ascending=False, kind="stable")
        return WindowRecords(self._well, history[history["day"] >= first], history)

    def _placed(self, who: np.ndarray, homes: np.ndarray | None = None) -> pd.DataFrame:
        lonlat = self._mask.apply(
            self._secrets[who], self._city.lonlat[who if homes is None else homes]
        )
        people = pd.DataFrame({"person": who.astype(str), "lon": lonlat[:, 0], "lat": lonlat[:, 1]})
        return people.assign(
            area_id=self._city.territory.home_cells(lonlat).astype(float), inside=True
        )
