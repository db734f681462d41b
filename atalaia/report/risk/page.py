"""One page for any model's result."""

from typing import Annotated, Any

from pydantic import Field, TypeAdapter

from atalaia.report.maps.overlays import Overlay, draw_overlays, render_with_map
from atalaia.report.risk import metapopulation, prevalence, vaccination
from atalaia.sim.metapopulation.results import Risk
from atalaia.sim.prevalence import Prevalence
from atalaia.sim.vaccination.simulate import Vaccination

Found = Risk | Vaccination | Prevalence

_STORED: TypeAdapter[Found] = TypeAdapter(Annotated[Found, Field(discriminator="model")])
_VIEWS = {"metapopulation": metapopulation, "vaccination": vaccination, "prevalence": prevalence}


def stored_result(document: dict[str, Any]) -> Found:
    return _STORED.validate_python(document)


def headlines(found: Found) -> list[str]:
    """The answer in a few sentences."""
    return list(_VIEWS[found.model].headlines(found))


def risk_layers(found: Found, shapes: Any, show: bool = False) -> list[Overlay]:
    """The first is shown, if any is."""
    return [] if shapes is None else list(_VIEWS[found.model].layers(found, shapes, show))[::-1]


def report_parts(found: Found, shapes: Any) -> tuple[Any, dict[str, Any]]:
    """The map, and all else that templates/risk/ shows."""
    layers = risk_layers(found, shapes, show=True)
    values = {"found": found, "view": _VIEWS[found.model], "headlines": headlines(found)}
    return draw_overlays(layers, shapes, found.names) if layers else None, values


def render_report(found: Found, shapes: Any) -> str:
    drawn, values = report_parts(found, shapes)
    return render_with_map("risk/report.html", drawn, **values)
