"""The few values that staff set for a scenario, and the study that each set makes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from atalaia.core.language import _, rounded
from atalaia.core.runner import open_runner
from atalaia.sim.metapopulation import study as metapopulation
from atalaia.sim.vaccination import study as vaccination
from atalaia.web.pages.forms import Field
from atalaia.workflows.city import City
from atalaia.workflows.night.models import Models


@dataclass(frozen=True)
class Form:
    title: str
    fields: list[Field]

    def told(self, choices: Mapping[str, Any]) -> str:
        chosen = [(one.label, choices.get(one.name)) for one in self.fields[1:]]
        return " ".join(
            f"{label}: {rounded(value)}." for label, value in chosen if value is not None
        )


def forms() -> dict[str, Form]:
    name = Field("name", _("Name"), required=True, longest=60)
    measures = [
        Field("young_weeks", _("Weeks of isolation, under 60"), 4, high=52),
        Field("elderly_weeks", _("Weeks of isolation, 60 and over"), 8, high=52),
        Field("contact", _("Contacts left in isolation, %"), 40, high=100),
        Field("travel", _("Travel left in isolation, %"), 100, high=100),
        Field("fatality", _("Deaths left by treatment, %"), 100, high=100),
        Field("threshold", _("Infected at once for an explosion, %"), 25, 0.01, 100, whole=False),
        Field(
            "growth",
            _("Growth a week"),
            None,
            0,
            20,
            whole=False,
            hint=_("Empty takes it from the cases; 2 doubles them."),
        ),
    ]
    doses = [
        Field("r0", "R0", 1.8, 0.1, 20, whole=False),
        Field("efficacy", _("Efficacy, %"), 90, 1, 100),
        Field("coverage", _("Doses, % of people"), 30, 1, 100),
        Field("refusal", _("Refusal, %"), 30, 0, 100),
        Field("immune", _("Already immune, %"), 0, 0, 99),
    ]
    return {
        "metapopulation": Form(_("Isolation, travel and treatment"), [name, *measures]),
        "vaccination": Form(_("Vaccination"), [name, *doses]),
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
