"""What is known of the disease behind a syndrome. docs/methods/diseases.md gives the sources."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from atalaia.core.messages import Message
from atalaia.monitor.weekly.model import SerialInterval
from atalaia.sim.checked import Checked
from atalaia.sim.metapopulation.study import ByAge, DiseaseName, MetapopulationDisease

ModelName = Literal["prevalence", "nne", "metapopulation", "vaccination"]
Parameter = Literal["infectious_days", "recovery_weeks", "fatality"]


class Disease(Checked):
    """A value that is not known is None. `preset` supplies each value that is not given.

    `fatality` is the share of the infected who die in a week. The NNE and the vaccination model
    rest on figures for COVID-19, so `models` has them only where a disease lists them.

    >>> own = Disease(preset="dengue", infectious_days=6)
    >>> own.infectious_days, own.serial_interval.mean_days, own.fatality, list(own.sources)
    (6, 21.0, None, ['recovery_weeks'])
    """

    preset: DiseaseName | None = None
    serial_interval: SerialInterval | None = None
    infectious_days: int | None = Field(default=None, ge=1, le=90)
    recovery_weeks: float | None = Field(default=None, ge=1, le=52)
    fatality: ByAge | None = None
    vector_borne: bool = False
    models: tuple[ModelName, ...] = ("prevalence", "metapopulation")
    sources: dict[Parameter, Annotated[str, Field(max_length=300)]] = Field(default={})

    @model_validator(mode="before")
    @classmethod
    def _from_preset(cls, given: object) -> object:
        if not isinstance(given, dict) or str(given.get("preset")) not in get_args(DiseaseName):
            return given
        preset = _PUBLISHED[given["preset"]]
        values = vars(preset) | given
        if isinstance(own := given.get("sources", {}), dict):
            # A value that the city has replaced no longer comes from the preset's source.
            values["sources"] = {k: v for k, v in preset.sources.items() if k not in given} | own
        return values

    @model_validator(mode="after")
    def _check(self) -> Self:
        if "nne" in self.models and "prevalence" not in self.models:
            raise ValueError(
                Message("disease.nne_without_prevalence", "models needs prevalence beside nne")
            )
        return self

    @property
    def has_own_infectious_days(self) -> bool:
        """Whether the city gave them, and not a preset."""
        usual = _PUBLISHED[self.preset].infectious_days if self.preset else None
        return self.infectious_days != usual


_PAPER = MetapopulationDisease()
_DUARTE = "Duarte et al. (2020)"
_BY_INTERVAL = "The serial interval, in whole weeks"

_PUBLISHED = {
    "covid_19": Disease(
        serial_interval=SerialInterval(mean_days=4.7, sd_days=2.9, source="Nishiura et al. (2020)"),
        infectious_days=10,
        recovery_weeks=_PAPER.recovery_weeks,
        fatality=_PAPER.fatality,
        models=("prevalence", "nne", "metapopulation", "vaccination"),
        sources={"infectious_days": "CDC", "recovery_weeks": _DUARTE, "fatality": _DUARTE},
    ),
    "influenza": Disease(
        serial_interval=SerialInterval(mean_days=2.6, sd_days=1.5, source="Ferguson et al. (2005)"),
        infectious_days=5,
        recovery_weeks=1,
        sources={"infectious_days": "Carrat et al. (2008)", "recovery_weeks": _BY_INTERVAL},
    ),
    "dengue": Disease(
        serial_interval=SerialInterval(mean_days=21, sd_days=7, source="InfoDengue"),
        infectious_days=5,
        recovery_weeks=3,
        vector_borne=True,
        sources={"infectious_days": "WHO", "recovery_weeks": _BY_INTERVAL},
    ),
    "chikungunya": Disease(
        serial_interval=SerialInterval(mean_days=14, sd_days=7, source="InfoDengue"),
        infectious_days=7,
        recovery_weeks=2,
        vector_borne=True,
        sources={"infectious_days": "LabCE", "recovery_weeks": _BY_INTERVAL},
    ),
    "zika": Disease(
        serial_interval=SerialInterval(mean_days=21, sd_days=7, source="InfoDengue (dengue)"),
        infectious_days=6,
        recovery_weeks=3,
        vector_borne=True,
        sources={"infectious_days": "Ferguson et al. (2016)", "recovery_weeks": _BY_INTERVAL},
    ),
}
DISEASES = {name: Disease.model_validate({"preset": name}) for name in _PUBLISHED}
