"""What a risk layer is, and how one is found by its name.

The table of layers is `LAYER_NAMES` in settings/risk.py, because the settings are checked against
it. Each name there is also a file in this folder, which defines a `RiskLayer` called `LAYER`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Generic, TypeVar

from atalaia.core.messages import Message
from atalaia.core.types import JsonObject, Shapes
from atalaia.report.maps.overlays import Overlay, OverlayMap
from atalaia.report.risk.view import View
from atalaia.settings.risk import LAYER_NAMES
from atalaia.sim.checked import Result
from atalaia.workflows.risk_layers.inputs import LayerInputs

Made = TypeVar("Made", bound=Result)

REPORT_FILE = "report.html"


@dataclass(frozen=True, kw_only=True)
class RiskLayer(Generic[Made]):
    """How one layer is made and shown. A `document` is its result, as the city stores it.

    `make` raises TooLittleDataError if the city has too little data for it.

    A layer whose view has headlines also gets a page of the dashboard, and a folder of files each
    night. The folder holds only the report, unless `files` writes the files in `file_names`.
    """

    title: Message
    make: Callable[[LayerInputs], Made]
    view: View[Made]
    files: Callable[[Made, Shapes], Mapping[str, str]] | None = None
    file_names: tuple[str, ...] = (REPORT_FILE,)

    @property
    def has_report(self) -> bool:
        return self.view.headlines is not None

    def overlays(self, document: JsonObject, shapes: Shapes | None) -> list[Overlay]:
        """What the layer adds to the dashboard's map. `shapes` are those of the city's areas."""
        return self.view.stacked_overlays(self._result(document), shapes)

    def headlines(self, document: JsonObject) -> list[str]:
        return self.view.answer(self._result(document))

    def report_parts(
        self, document: JsonObject, shapes: Shapes | None
    ) -> tuple[OverlayMap | None, dict[str, object]]:
        return self.view.report_parts(self._result(document), shapes)

    def file_texts(self, document: JsonObject, shapes: Shapes) -> dict[str, str]:
        found = self._result(document)
        if self.files is None:
            return {REPORT_FILE: self.view.render_report(found, shapes)}
        return dict(self.files(found, shapes))

    def _result(self, document: JsonObject) -> Made:
        return self.view.result.from_document(document)


def risk_layer(name: str) -> RiskLayer[Result]:
    """
    >>> risk_layer("participation").title
    'Blind spots'
    """
    if name not in LAYER_NAMES:
        raise KeyError(name)
    layer: RiskLayer[Result] = import_module(f"{__package__}.{name}").LAYER
    return layer
