"""The [risk] section: the layers that follow each night's scan."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from atalaia.core.messages import Message
from atalaia.settings.syndromes import Name
from atalaia.sim.checked import Checked
from atalaia.sim.nne import Exclusion

# The table of risk layers. Each is made and shown by the file of its name in workflows/risk_layers.
LAYER_NAMES = (
    "prevalence",
    "metapopulation",
    "vaccination",
    "participation",
)

if TYPE_CHECKING:  # a type checker cannot read a Literal that is made from a variable
    LayerName = str
else:
    LayerName = Literal[LAYER_NAMES]
_Factor = Annotated[float, Field(ge=1, le=1000)]


class RiskLayers(Checked):
    layers: tuple[LayerName, ...] = ("prevalence", "metapopulation", "participation")
    syndrome: Name | None = None
    infectious_days: int = Field(default=10, ge=1, le=90)
    under_reporting: _Factor = 1
    under_reporting_interval: tuple[_Factor, _Factor] | None = None
    nne: Exclusion = Exclusion()
    metapopulation: str | None = None
    vaccination: str | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        low, high = self.under_reporting_interval or (1, 1000)
        if not low <= self.under_reporting <= high:
            raise ValueError(
                Message(
                    "settings.outside_interval",
                    "under_reporting must lie within under_reporting_interval",
                )
            )
        if len(set(self.layers)) < len(self.layers):
            raise ValueError(Message("settings.layer_twice", "layers names one twice"))
        for name in ("metapopulation", "vaccination"):
            if getattr(self, name) and name not in self.layers:
                raise ValueError(
                    Message(
                        "settings.file_without_layer",
                        "{name} has a file, but is not in layers",
                        name=name,
                    )
                )
        return self
