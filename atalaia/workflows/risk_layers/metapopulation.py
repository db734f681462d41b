"""The layer of simulated risk, in which the city's areas are the patches of a metapopulation."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.ingest.reading import Reading
from atalaia.monitor.weekly.history import NO_AREA, CaseHistory
from atalaia.report.risk.files import METAPOPULATION_FILES, metapopulation_files
from atalaia.report.risk.metapopulation import VIEW
from atalaia.settings.diseases import DISEASES
from atalaia.settings.documents import parse_toml
from atalaia.sim.metapopulation.region import check_populations
from atalaia.sim.metapopulation.results import Risk
from atalaia.sim.metapopulation.simulate import simulate
from atalaia.sim.metapopulation.study import Fit, MetapopulationStudy
from atalaia.workflows.risk_layers.inputs import HISTORY_DAYS, LATE_CASES, LayerInputs
from atalaia.workflows.risk_layers.table import RiskLayer
from atalaia.workflows.simulations.fitting import (
    FROM_NOWCAST,
    knows_fatality,
    region_from_cases,
    with_disease,
)
from atalaia.workflows.simulations.metapopulation import with_mobility
from atalaia.workflows.weekly.city import city_case_history

USUAL_REPLICATES = 1000
_COVID = Message(
    "layer.covid_defaults",
    "Recovery and fatality are those of COVID-19 in early 2020, unless the scenario sets them.",
)
_NO_DEATHS = Message(
    "layer.no_fatality", "No fatality is set for this disease, so none is simulated."
)


def city_risk(
    inputs: LayerInputs,
    changes: Callable[[MetapopulationStudy], MetapopulationStudy] | None = None,
) -> Risk:
    """`changes` alters the city's study before it is run, as the dashboard's scenarios do."""
    inputs.require("metapopulation")
    areas, people = inputs.populated_areas()
    risk = inputs.city.settings.risk
    source = inputs.scenario_file("metapopulation", risk.metapopulation)
    study = parse_toml(MetapopulationStudy, source.text, source.name)
    if study.patches or study.files.model_fields_set - {"mobility"}:
        raise InputError(
            Message(
                "layer.city_gives_patches",
                "{file}: the city gives the patches. Leave out all but files.mobility.",
                file=source.name,
            )
        )
    fit = {"under_reporting": risk.under_reporting} | study.fit.model_dump(exclude_unset=True)
    usual = {"title": inputs.title, "replicates": USUAL_REPLICATES}
    unset = {name: value for name, value in usual.items() if name not in study.model_fields_set}
    study = study.model_copy(update=unset | {"fit": Fit.model_validate(fit)})
    disease = DISEASES[study.disease.preset] if study.disease.preset else inputs.disease
    has_deaths = knows_fatality(study, disease)
    study = with_disease(study, disease)
    study = changes(study) if changes else study
    check_populations(areas, people)
    with inputs.city.database.connect() as connection:
        history = city_case_history(inputs.city, connection, inputs.syndrome, inputs.day)
    elderly, last = np.full(len(people), np.nan), date.fromordinal(history.as_of)
    # The Situation page has the forecast's record, so it is not worked out again here.
    region = region_from_cases(
        study, areas, people, elderly, _daily(history), last, history, with_record=False
    )
    notes = [] if FROM_NOWCAST in region.notes else [LATE_CASES]
    if not has_deaths:
        notes.append(_NO_DEATHS)
    elif disease.fatality == DISEASES["covid_19"].fatality:
        notes.append(_COVID)
    region = replace(region, notes=(*notes, *region.notes))
    region = with_mobility(region, study, source, Reading())
    found = simulate(study, region, inputs.runner(), inputs.progress)[0]
    return found if has_deaths else found.without_deaths()


def _daily(history: CaseHistory) -> Floats:
    """The cases by area and day, for the history's last `HISTORY_DAYS` days."""
    back = history.as_of - history.day
    own = (back < HISTORY_DAYS) & (history.area != NO_AREA)
    daily = np.zeros((len(history.places.keys), HISTORY_DAYS))
    np.add.at(daily, (history.area[own], -1 - back[own]), history.cases[own])
    return daily


LAYER = RiskLayer(
    title=Message("layer.metapopulation", "Simulated risk"),
    make=city_risk,
    view=VIEW,
    files=metapopulation_files,
    file_names=METAPOPULATION_FILES,
)
