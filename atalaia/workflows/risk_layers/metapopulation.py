"""The layer of simulated risk, in which the city's areas are the patches of a metapopulation."""

from collections.abc import Callable

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.reading import Reading
from atalaia.report.risk.files import METAPOPULATION_FILES, metapopulation_files
from atalaia.report.risk.metapopulation import VIEW
from atalaia.settings.documents import parse_toml
from atalaia.sim.metapopulation.region import fitted_region
from atalaia.sim.metapopulation.results import Risk
from atalaia.sim.metapopulation.simulate import simulate
from atalaia.sim.metapopulation.study import Fit, MetapopulationStudy
from atalaia.workflows.risk_layers.inputs import LATE_CASES, LayerInputs
from atalaia.workflows.risk_layers.table import RiskLayer
from atalaia.workflows.simulations.metapopulation import with_mobility

USUAL_REPLICATES = 1000
_COVID = Message(
    "layer.covid_defaults",
    "Recovery and fatality are those of COVID-19 in early 2020, unless the scenario sets them.",
)


def city_risk(
    inputs: LayerInputs,
    changes: Callable[[MetapopulationStudy], MetapopulationStudy] | None = None,
) -> Risk:
    """`changes` alters the city's study before it is run, as the dashboard's scenarios do."""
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
    usual = {"title": inputs.title, "replicates": USUAL_REPLICATES, "notes": (LATE_CASES, _COVID)}
    unset = {name: value for name, value in usual.items() if name not in study.model_fields_set}
    study = study.model_copy(update=unset | {"fit": Fit.model_validate(fit)})
    study = changes(study) if changes else study
    elderly = np.full(len(people), np.nan)
    region = fitted_region(study, areas, people, elderly, inputs.daily_cases, inputs.day)
    region = with_mobility(region, study, source, Reading())
    return simulate(study, region, inputs.runner(), inputs.progress)[0]


LAYER = RiskLayer(
    title=Message("layer.metapopulation", "Simulated risk"),
    make=city_risk,
    view=VIEW,
    files=metapopulation_files,
    file_names=METAPOPULATION_FILES,
)
