"""One analysis that a night has to run."""

from dataclasses import dataclass
from datetime import date

from atalaia.settings.methods import Method
from atalaia.workflows.city import City


@dataclass(frozen=True, eq=False)
class AnalysisJob:
    """What is to be scanned on one night.

    With `as_known`, only what had been notified by that night counts.
    """

    city: City
    night: date
    syndrome: str
    name: str
    method: Method
    as_known: bool = False
