"""Which analysis a parameter file describes, and which files that analysis reads."""

from dataclasses import dataclass
from typing import NamedTuple

from atalaia.ingest.satscan.keys import FURTHER_DATA_SET, MAPS
from atalaia.ingest.satscan.parameters import YES, Parameters
from atalaia.scan.models import MODELS
from atalaia.scan.models.base import ScanModel
from atalaia.scan.period import Kind
from atalaia.scan.settings import Model

MODEL_CODES: dict[int, Model] = {
    0: "poisson",
    1: "bernoulli",
    2: "permutation",
    3: "ordinal",
    4: "exponential",
    5: "normal",
    7: "multinomial",
}
# Each AnalysisType's time, and whether it ignores space.
ANALYSIS_CODES: dict[int, tuple[Kind | None, bool]] = {
    1: (None, False),
    2: ("retrospective", True),
    3: ("retrospective", False),
    4: ("prospective", False),
    6: ("prospective", True),
}
# The values of TimeTrendAdjustmentType and of SpatialAdjustmentType that are supported.
GIVEN_TREND, FITTED_TREND, TIME_STRATA = 2, 3, 4
SPACE_STRATA, SPACE_WITH_TIME_STRATA = 1, 2
NETWORK_FILE, RISKS_FILE = "LocationsNetworkFilename", "AdjustmentsByKnownRelativeRisksFilename"


class DataSetKeys(NamedTuple):
    """A data set's name, and the keys of its cases and of its controls or its population."""

    name: str
    cases: str
    among: str | None


@dataclass(frozen=True)
class Analysis:
    """A code that is not supported stands here for the plainest one, until it is refused."""

    prm: Parameters

    @property
    def model(self) -> ScanModel:
        return MODELS[MODEL_CODES.get(self.prm.whole("ModelType"), "poisson")]

    @property
    def time(self) -> Kind | None:
        return ANALYSIS_CODES.get(self.prm.whole("AnalysisType"), ANALYSIS_CODES[3])[0]

    @property
    def is_temporal(self) -> bool:
        """Whether the scan is in time alone."""
        return ANALYSIS_CODES.get(self.prm.whole("AnalysisType"), ANALYSIS_CODES[3])[1]

    @property
    def is_simple(self) -> bool:
        """Whether it scans the counts of one data set."""
        return not self.model.has_values and len(self.data_sets) == 1

    @property
    def has_network(self) -> bool:
        return self.prm.flag("UseLocationsNetworkFile") and not self.is_temporal

    @property
    def has_grid(self) -> bool:
        return self.prm.flag("UseGridFile") and not self.is_temporal

    @property
    def has_ellipses(self) -> bool:
        return bool(self.prm.whole("SpatialWindowShapeType")) and not self.is_temporal

    @property
    def has_risks(self) -> bool:
        return self.model.has_population and self.prm.flag("UseAdjustmentsByRRFile")

    @property
    def asks_for_maps(self) -> bool:
        return any(self.prm.word(key).lower() in YES for key in MAPS)

    @property
    def asks_for_gini(self) -> bool:
        return self.time is None and self.prm.flag("ReportGiniClusters")

    @property
    def has_gini(self) -> bool:
        return self.asks_for_gini and self.is_simple and not self.prm.flag("IterativeScan")

    @property
    def trend(self) -> int:
        """As in SaTScan, it is ignored without time, and in the models that cannot have one."""
        applies = self.time and (self.model.has_population or self.model.has_controls)
        return self.prm.whole("TimeTrendAdjustmentType") if applies else 0

    @property
    def space_adjustment(self) -> int:
        return 0 if self.model.cases_alone else self.prm.whole("SpatialAdjustmentType")

    @property
    def data_sets(self) -> list[DataSetKeys]:
        """A scan in time alone needs no population."""
        further = {
            int(found[1])
            for key, entry in self.prm.entries.items()
            if entry.value and (found := FURTHER_DATA_SET.fullmatch(key))
        }
        endings = {1: ""} | {number: str(number) for number in sorted(further - {1})}
        peopled = any(self.prm.text(f"PopulationFile{end}") for end in endings.values())
        among = "ControlFile" if self.model.has_controls else None
        if self.model.has_population and (peopled or not self.is_temporal):
            among = "PopulationFile"
        return [
            DataSetKeys(
                self.prm.text(f"DataSet{number}-Name") or f"Data Set #{number}",
                f"CaseFile{end}",
                among and among + end,
            )
            for number, end in endings.items()
        ]

    def may_be_empty(self, key: str) -> bool:
        """A daily job may have no risks to adjust for, or no cases from one source."""
        is_counts = key.startswith(("CaseFile", "ControlFile"))
        return key == RISKS_FILE or (is_counts and len(self.data_sets) > 1)

    @property
    def file_keys(self) -> list[str]:
        """The keys of the files that it reads."""
        is_given = bool(self.prm.text("CoordinatesFile"))
        optional = {
            "CoordinatesFile": is_given if self.has_network else not self.is_temporal,
            NETWORK_FILE: self.has_network,
            "GridFile": self.has_grid,
            RISKS_FILE: self.has_risks,
        }
        keys = [key for key, is_read in optional.items() if is_read]
        return keys + [key for one in self.data_sets for key in one[1:] if key]
