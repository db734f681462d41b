"""The few values that staff set for a scenario, and the study that each set makes."""

from collections.abc import Callable, Mapping
from typing import Any

from atalaia.core.runner import open_runner
from atalaia.sim.metapopulation import study as metapopulation
from atalaia.sim.vaccination import study as vaccination
from atalaia.workflows.city import City
from atalaia.workflows.night.models import Models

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
    city: City, model: str, choices: Mapping[str, Any], progress: Callable[[float], None] | None
) -> dict[str, Any]:
    """The result, as JSON."""
    with open_runner(city.settings.nightly.scheduler) as runner:
        models = Models(city, city.settings.today(), lambda: runner, progress)
        if model == "vaccination":
            return models.vaccination(lambda study: _doses(study, choices)).model_dump(mode="json")
        return models.metapopulation(lambda study: _measures(study, choices)).model_dump(
            mode="json"
        )


def _measures(study: metapopulation.Study, choices: Mapping[str, Any]) -> metapopulation.Study:
    measures: list[dict[str, Any]] = [{"fatality": choices["fatality"] / 100}]
    for age, usual in vars(study.disease.exposure).items():
        left = {"exposure": usual * choices["contact"] / 100, "travel": choices["travel"] / 100}
        measures.append({"age": age, "weeks": choices[f"{age}_weeks"], **left})
    own = metapopulation.Scenario.model_validate({"name": choices["name"], "measures": measures})
    growth = {} if choices["growth"] is None else {"growth": choices["growth"]}
    return study.model_copy(
        update={
            "scenarios": (own, metapopulation.Scenario(name=metapopulation.NO_MEASURES)),
            "threshold": choices["threshold"] / 100,
            "fit": study.fit.model_copy(update=growth),
            "sweep": None,
        }
    )


def _doses(study: vaccination.Study, choices: Mapping[str, Any]) -> vaccination.Study:
    share = {name: choices[name] / 100 for name in ("efficacy", "coverage", "refusal", "immune")}
    coverages = share["coverage"] / 2, share["coverage"], (1 + share["coverage"]) / 2
    given = study.model_dump()
    given["r0"], given["population"]["immune"] = (
        [choices["r0"]],
        [share.pop("immune")] * len(vaccination.BANDS),
    )
    given["vaccine"] |= share | {"coverage": coverages}
    given["herd"] = {"r0": choices["r0"], "efficacy": sorted({0.5, 0.7, 0.9, share["efficacy"]})}
    if not study.population.travellers:
        given["quarantine"] = {"days": [0]}
    return vaccination.Study.model_validate(given)
