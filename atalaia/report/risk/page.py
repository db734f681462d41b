"""The result of a simulation or of the NNE, shown without knowing which of them it is."""

from typing import Any

from atalaia.core.types import JsonObject, Shapes
from atalaia.report.maps.overlays import OverlayMap
from atalaia.report.risk import metapopulation, prevalence, vaccination
from atalaia.report.risk.view import View
from atalaia.sim.metapopulation.results import Risk
from atalaia.sim.prevalence import Prevalence
from atalaia.sim.vaccination.simulate import Vaccination

Found = Risk | Vaccination | Prevalence

# By the field `model`, which each of these results has.
_VIEWS: dict[str, View[Any]] = {
    "metapopulation": metapopulation.VIEW,
    "vaccination": vaccination.VIEW,
    "prevalence": prevalence.VIEW,
}


def stored_result(document: JsonObject) -> Found:
    found: Found = _VIEWS[document["model"]].result.from_document(document)
    return found


def headlines(found: Found) -> list[str]:
    """The answer in a few sentences."""
    return _VIEWS[found.model].answer(found)


def report_parts(
    found: Found, shapes: Shapes | None
) -> tuple[OverlayMap | None, dict[str, object]]:
    """The map, and all else that templates/risk/result.html shows."""
    return _VIEWS[found.model].report_parts(found, shapes)
