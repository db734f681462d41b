"""The risk layers' models, fed from a city's areas and records."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from atalaia.core.errors import InputError, TooLittleDataError
from atalaia.core.runner import Progress, Runner
from atalaia.core.types import Floats
from atalaia.geo.areas import Areas
from atalaia.ingest.reading import Reading
from atalaia.ingest.simulations.scenarios import ScenarioFile, find_scenario
from atalaia.monitor.trends import AreaShare, area_shares
from atalaia.settings.documents import parse_toml
from atalaia.sim.checked import Result
from atalaia.sim.metapopulation import study as metapopulation
from atalaia.sim.metapopulation.region import fitted_region
from atalaia.sim.metapopulation.results import Risk
from atalaia.sim.metapopulation.simulate import simulate
from atalaia.sim.nne import Estimate
from atalaia.sim.prevalence import AreaPrevalence, Prevalence, point_prevalence, weekly_counts
from atalaia.sim.vaccination import study as vaccination
from atalaia.sim.vaccination.simulate import Vaccination
from atalaia.store import layers
from atalaia.store.daily_counts import read_participants
from atalaia.workflows.city import City
from atalaia.workflows.simulations.metapopulation import with_mobility
from atalaia.workflows.simulations.vaccination import run_vaccination

HISTORY_DAYS, PREVALENCE_WEEKS, USUAL_REPLICATES = 182, 12, 1000
_LATE = "Cases that are yet to be notified are missing, so the last days are too low."
_COVID = "Recovery and fatality are those of COVID-19 in early 2020, unless the scenario sets them."


class Coverage(Result):
    """Who took part in each area."""

    areas: tuple[AreaShare, ...]


@dataclass(frozen=True)
class Models:
    """Each layer's model, on a city's areas and its records up to a day."""

    city: City
    day: date
    runner: Callable[[], Runner]
    progress: Progress | None = None

    def prevalence(self) -> Prevalence:
        (areas, people), risk = self._ground(), self.city.settings.risk
        days, counts = weekly_counts(self._daily, self.day, risk.infectious_days, PREVALENCE_WEEKS)
        first = int(counts.any(axis=0).argmax())  # earlier weeks may only lack their files
        days, counts, factor = days[first:], counts[:, first:], risk.under_reporting
        missed = Estimate(factor, *(risk.under_reporting_interval or (factor, factor)))
        return Prevalence(
            title=self._title,
            days=tuple(days),
            whole=tuple(point_prevalence(counts[people > 0].sum(axis=0), people.sum(), missed)),
            areas=tuple(
                AreaPrevalence(
                    key=key, name=name, series=tuple(point_prevalence(own, size, missed))
                )
                for key, name, own, size in zip(
                    areas.keys, areas.labels, counts, people, strict=True
                )
            ),
            exclusion=risk.nne,
            notes=(
                f"Days that a case is infectious: {risk.infectious_days}. "
                f"Infections for each case: {factor:g}.",
                _LATE,
            ),
        )

    def metapopulation(
        self, changes: Callable[[metapopulation.Study], metapopulation.Study] | None = None
    ) -> Risk:
        (areas, people), risk = self._ground(), self.city.settings.risk
        source = self._scenario("metapopulation", risk.metapopulation)
        study = parse_toml(metapopulation.Study, source.text, source.name)
        if study.patches or study.files.model_fields_set - {"mobility"}:
            raise InputError(
                f"{source.name}: the city gives the patches. Leave out all but files.mobility."
            )
        fit = {"under_reporting": risk.under_reporting} | study.fit.model_dump(exclude_unset=True)
        usual = {"title": self._title, "replicates": USUAL_REPLICATES, "notes": (_LATE, _COVID)}
        own = {name: value for name, value in usual.items() if name not in study.model_fields_set}
        study = study.model_copy(update=own | {"fit": metapopulation.Fit.model_validate(fit)})
        study = changes(study) if changes else study
        region = fitted_region(
            study, areas, people, np.full(len(people), np.nan), self._daily, self.day
        )
        region = with_mobility(region, study, source, Reading())
        return simulate(study, region, self.runner(), self.progress)[0]

    def vaccination(
        self, changes: Callable[[vaccination.Study], vaccination.Study] | None = None
    ) -> Vaccination:
        areas, people = self._ground()
        source = self._scenario("vaccination", self.city.settings.risk.vaccination)
        study = parse_toml(vaccination.Study, source.text, source.name)
        if "ages" not in study.population.model_fields_set:
            study = study.model_copy(update={"notes": (*study.notes, "Ages are Brazil's.")})
        study = changes(study) if changes else study
        return run_vaccination(study, source, areas, people, self.runner(), self.progress)

    def participation(self) -> Coverage:
        areas, people = self._ground()
        first = self.day - timedelta(self.city.settings.nightly.window_days - 1)
        with self.city.database.connect() as connection:
            rows = read_participants(connection, first, self.day)
        return Coverage(areas=area_shares(areas.labels, people, rows))

    @property
    def _syndrome(self) -> str:
        return self.city.settings.risk.syndrome or self.city.settings.nightly.watch[0]

    @property
    def _title(self) -> str:
        settings = self.city.settings
        return f"{settings.name}: {settings.definitions[self._syndrome].title}"

    def _ground(self) -> tuple[Areas, Floats]:
        ground = self.city.stored.territory
        if ground.areas is None or ground.populations is None or not np.nansum(ground.populations):
            raise TooLittleDataError("It needs areas with populations.")
        return ground.areas, np.nan_to_num(ground.populations)

    @cached_property
    def _daily(self) -> Floats:
        first = self.day - timedelta(HISTORY_DAYS - 1)
        with self.city.database.connect() as connection:
            rows = layers.cases_by_area_and_day(connection, first, self.day)
        daily = np.zeros((self.city.stored.territory.area_count, HISTORY_DAYS))
        for row in rows:
            if self.city.settings.is_of(self._syndrome, row["syndrome"], row["symptoms"]):
                daily[row["area_id"], (row["day"] - first).days] += row["cases"]
        return daily

    def _scenario(self, model: str, name: str | None) -> ScenarioFile:
        if name is None:
            return ScenarioFile(model, "")
        return find_scenario(model, self.city.home.folder / name, None)
