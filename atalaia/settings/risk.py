"""The [risk] section: the layers that follow each night's scan."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from atalaia.settings.syndromes import Name
from atalaia.sim.checked import Checked
from atalaia.sim.nne import Exclusion

LayerName = Literal["prevalence", "metapopulation", "vaccination", "participation"]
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
            raise ValueError("under_reporting must lie within under_reporting_interval")
        if len(set(self.layers)) < len(self.layers):
            raise ValueError("layers names one twice")
        for name in ("metapopulation", "vaccination"):
            if getattr(self, name) and name not in self.layers:
                raise ValueError(f"{name} has a file, but is not in layers")
        return self
