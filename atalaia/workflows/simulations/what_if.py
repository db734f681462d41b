"""The few values that staff set for a scenario, and the study that each set makes."""

from collections.abc import Callable

from atalaia.core.runner import open_runner
from atalaia.core.types import JsonObject
from atalaia.sim.metapopulation.study import NO_MEASURES, MetapopulationStudy, Scenario
from atalaia.sim.vaccination.study import BANDS, VaccinationStudy
from atalaia.workflows.city import City
from atalaia.workflows.risk_layers.inputs import LayerInputs
from atalaia.workflows.risk_layers.metapopulation import city_risk
from atalaia.workflows.risk_layers.vaccination import city_vaccination

# Shares are in percent, as the forms show them.
USUAL_CHOICES: dict[str, dict[str, float | None]] = {
    "metapopulation": {
        "young_weeks": 4,
        "elderly_weeks": 8,
        "contact": 40,
        "travel": 100,
        "fatality": 100,
        "threshold": 25,
        "growth": None,
    },
    "vaccination": {"r0": 1.8, "efficacy": 90, "coverage": 30, "refusal": 30, "immune": 0},
}


def run_what_if(
    city: City, model: str, choices: JsonObject, progress: Callable[[float], None] | None
) -> JsonObject:
    """The result, as JSON. `choices` are the form's values, as they are stored."""
    with open_runner(city.settings.nightly.scheduler) as runner:
        inputs = LayerInputs(city, city.settings.today(), lambda: runner, progress)
        if model == "vaccination":
            return city_vaccination(inputs, lambda study: _doses(study, choices)).to_document()
        return city_risk(inputs, lambda study: _measures(study, choices)).to_document()


def _measures(study: MetapopulationStudy, choices: JsonObject) -> MetapopulationStudy:
    measures: list[dict[str, object]] = [{"fatality": choices.get("fatality", 100) / 100}]
    for age, usual in vars(study.disease.exposure).items():
        left = {"exposure": usual * choices["contact"] / 100, "travel": choices["travel"] / 100}
        measures.append({"age": age, "weeks": choices[f"{age}_weeks"], **left})
    own = Scenario.model_validate({"name": choices["name"], "measures": measures})
    growth = {} if choices["growth"] is None else {"growth": choices["growth"]}
    return study.model_copy(
        update={
            "scenarios": (own, Scenario(name=NO_MEASURES)),
            "threshold": choices["threshold"] / 100,
            "fit": study.fit.model_copy(update=growth),
            "sweep": None,
        }
    )


def _doses(study: VaccinationStudy, choices: JsonObject) -> VaccinationStudy:
    share = {name: choices[name] / 100 for name in ("efficacy", "coverage", "refusal", "immune")}
    coverages = share["coverage"] / 2, share["coverage"], (1 + share["coverage"]) / 2
    given = study.model_dump()
    given.update(title=study.title, notes=study.notes)  # as messages, with their codes
    given["r0"] = [choices["r0"]]
    given["population"]["immune"] = [share.pop("immune")] * len(BANDS)
    given["vaccine"] |= share | {"coverage": coverages}
    given["herd"] = {"r0": choices["r0"], "efficacy": sorted({0.5, 0.7, 0.9, share["efficacy"]})}
    if not study.population.travellers:
        given["quarantine"] = {"days": [0]}
    return VaccinationStudy.model_validate(given)
