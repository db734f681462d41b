"""The layer that compares strategies of vaccination for the city."""

from collections.abc import Callable

from atalaia.core.errors import TooLittleDataError
from atalaia.core.messages import Message
from atalaia.report.risk.files import VACCINATION_FILES, vaccination_files
from atalaia.report.risk.vaccination import VIEW
from atalaia.settings.documents import parse_toml
from atalaia.sim.vaccination.simulate import Vaccination
from atalaia.sim.vaccination.study import VaccinationStudy
from atalaia.workflows.risk_layers.inputs import LayerInputs
from atalaia.workflows.risk_layers.table import RiskLayer
from atalaia.workflows.simulations.vaccination import run_vaccination

_NO_FATALITY = Message(
    "layer.vaccination_needs_fatality",
    "Its figures are those of COVID-19. For another disease, give disease.fatality_percent in a "
    "scenario file, and name that file in risk.vaccination.",
)
_USUAL_AGES = Message("layer.usual_ages", "Ages are Brazil's.")


def city_vaccination(
    inputs: LayerInputs, changes: Callable[[VaccinationStudy], VaccinationStudy] | None = None
) -> Vaccination:
    """`changes` alters the city's study before it is run, as the dashboard's scenarios do."""
    inputs.require("vaccination")
    areas, people = inputs.populated_areas()
    source = inputs.scenario_file("vaccination", inputs.city.settings.risk.vaccination)
    study = parse_toml(VaccinationStudy, source.text, source.name)
    has_own_fatality = "fatality_percent" in study.disease.model_fields_set
    if inputs.disease.preset != "covid_19" and not has_own_fatality:
        raise TooLittleDataError(_NO_FATALITY)
    if "ages" not in study.population.model_fields_set:
        study = study.model_copy(update={"notes": (*study.notes, _USUAL_AGES)})
    study = changes(study) if changes else study
    return run_vaccination(study, source, areas, people, inputs.runner(), inputs.progress)


LAYER = RiskLayer(
    title=Message("layer.vaccination", "Vaccination"),
    make=city_vaccination,
    view=VIEW,
    files=vaccination_files,
    file_names=VACCINATION_FILES,
)
