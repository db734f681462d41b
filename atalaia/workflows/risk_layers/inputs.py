"""What a city gives its risk layers: its areas, their populations, and its cases."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from atalaia.core.errors import TooLittleDataError
from atalaia.core.messages import Message, joined
from atalaia.core.runner import Progress, Runner
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas
from atalaia.ingest.simulations.scenarios import ScenarioFile, find_scenario
from atalaia.settings.diseases import Disease, ModelName
from atalaia.settings.model import Settings
from atalaia.store import layers
from atalaia.workflows.city import City

HISTORY_DAYS = 182
LATE_CASES = Message(
    "layer.late_cases",
    "Cases that are yet to be notified are missing, so the last days are too low.",
)


def risk_syndrome(settings: Settings) -> str:
    return settings.risk.syndrome or settings.nightly.watch[0]


def disease_of(settings: Settings, syndrome: str) -> Disease:
    """Of a city's own syndrome that names no disease, nothing is known."""
    return settings.definitions[syndrome].disease or Disease()


def applies(settings: Settings, syndrome: str, model: ModelName) -> bool:
    """A syndrome that names no disease also gets each model that the city has set up in [risk]."""
    risk = settings.risk
    set_up = {"nne": "nne" in risk.model_fields_set, "vaccination": bool(risk.vaccination)}
    is_unknown = settings.definitions[syndrome].disease is None
    return model in disease_of(settings, syndrome).models or (is_unknown and set_up[model])


def not_for(settings: Settings, syndrome: str) -> Message:
    return Message(
        "layer.not_for_disease",
        "This model does not apply to {title}. The setting syndromes.{name}.disease.models lists "
        "those that do.",
        title=settings.definitions[syndrome].title,
        name=syndrome,
    )


@dataclass(frozen=True)
class LayerInputs:
    """A city's data up to a day. `runner` starts Dask only when a layer first calls it.

    With `as_known`, the cases are those that had been notified by that day.
    """

    city: City
    day: date
    runner: Callable[[], Runner]
    progress: Progress | None = None
    as_known: bool = False

    @property
    def syndrome(self) -> str:
        return risk_syndrome(self.city.settings)

    @property
    def disease(self) -> Disease:
        return disease_of(self.city.settings, self.syndrome)

    def require(self, model: ModelName) -> None:
        if not applies(self.city.settings, self.syndrome, model):
            raise TooLittleDataError(not_for(self.city.settings, self.syndrome))

    @property
    def title(self) -> Message:
        settings = self.city.settings
        return joined([settings.name, settings.definitions[self.syndrome].title], ": ")

    def populated_areas(self) -> tuple[Areas, Floats]:
        """The areas and their populations. A population that is not known is 0."""
        ground = self.city.stored.territory
        if ground.areas is None or ground.populations is None or not np.nansum(ground.populations):
            raise TooLittleDataError(
                Message("layer.no_populations", "It needs areas with populations.")
            )
        return ground.areas, np.nan_to_num(ground.populations)

    @cached_property
    def daily_cases(self) -> Floats:
        """The syndrome's cases by area and day, for the last `HISTORY_DAYS` days."""
        first = self.day - timedelta(HISTORY_DAYS - 1)
        with self.city.database.connect() as connection:
            as_of = self.day if self.as_known else None
            rows = layers.cases_by_area_and_day(connection, first, self.day, as_of)
        daily = np.zeros((self.city.stored.territory.area_count, HISTORY_DAYS))
        for row in rows:
            if self.city.settings.is_of(self.syndrome, row["syndrome"], row["symptoms"]):
                daily[row["area_id"], (row["day"] - first).days] += row["cases"]
        return daily

    def scenario_file(self, model: str, name: str | None) -> ScenarioFile:
        """The file of this name in the city's folder. With no name, every default holds."""
        if name is None:
            return ScenarioFile(model, "")
        return find_scenario(model, self.city.home.folder / name, None)
