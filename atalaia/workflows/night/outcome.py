"""What one analysis found on one night."""

from dataclasses import dataclass

from atalaia.monitor.tracking import Signal
from atalaia.scan.result import ScanResult
from atalaia.store.runs import Inputs
from atalaia.workflows.night.population import ScannedPeople


@dataclass(frozen=True, eq=False)
class AnalysisOutcome:
    """A result with its signals. `lack` says why the analysis's own scan could not run."""

    inputs: Inputs
    result: ScanResult | None
    lack: str
    signals: list[Signal]
    people: ScannedPeople | None = None  # a watch for drops has none
