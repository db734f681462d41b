"""The forms in which staff set a scenario."""

from collections.abc import Mapping
from dataclasses import dataclass

from atalaia.core.language import _, rounded
from atalaia.settings.model import Settings
from atalaia.web.pages.forms import Field
from atalaia.workflows.risk_layers.inputs import applies, disease_of, risk_syndrome
from atalaia.workflows.simulations.what_if import USUAL_CHOICES


@dataclass(frozen=True)
class Form:
    title: str
    fields: list[Field]

    def describe(self, choices: Mapping[str, float | None]) -> str:
        """The numbers that were chosen. The first field, which is the name, is left out."""
        chosen = [(one.label, choices.get(one.name)) for one in self.fields[1:]]
        return " ".join(
            f"{label}: {rounded(value)}." for label, value in chosen if value is not None
        )


def offered_forms(settings: Settings) -> dict[str, Form]:
    """The forms of the models that apply to the city's disease."""
    every, syndrome = forms(settings), risk_syndrome(settings)
    return {
        model: every[model]
        for model in ("metapopulation", "vaccination")
        if applies(settings, syndrome, model)
    }


def forms(settings: Settings) -> dict[str, Form]:
    measure = USUAL_CHOICES["metapopulation"]
    dose = USUAL_CHOICES["vaccination"]
    name = Field("name", _("Name"), required=True, longest=60)
    measures = [
        Field("young_weeks", _("Weeks of isolation, under 60"), measure["young_weeks"], high=52),
        Field(
            "elderly_weeks", _("Weeks of isolation, 60 and over"), measure["elderly_weeks"], high=52
        ),
        Field("contact", _("Contacts left in isolation, %"), measure["contact"], high=100),
        Field("travel", _("Travel left in isolation, %"), measure["travel"], high=100),
        Field("fatality", _("Deaths left by treatment, %"), measure["fatality"], high=100),
        Field(
            "threshold",
            _("Infected at once for an explosion, %"),
            measure["threshold"],
            0.01,
            100,
            whole=False,
        ),
        Field(
            "growth",
            _("Growth a week"),
            measure["growth"],
            0,
            20,
            whole=False,
            hint=_("Empty follows the forecast; 2 doubles the cases every week."),
        ),
    ]
    disease = disease_of(settings, risk_syndrome(settings))
    if disease.fatality is None and not settings.risk.metapopulation:
        measures = [one for one in measures if one.name != "fatality"]
    doses = [
        Field("r0", "R0", dose["r0"], 0.1, 20, whole=False),
        Field("efficacy", _("Efficacy, %"), dose["efficacy"], 1, 100),
        Field("coverage", _("Doses, % of people"), dose["coverage"], 1, 100),
        Field("refusal", _("Refusal, %"), dose["refusal"], 0, 100),
        Field("immune", _("Already immune, %"), dose["immune"], 0, 99),
    ]
    return {
        "metapopulation": Form(_("Isolation, travel and treatment"), [name, *measures]),
        "vaccination": Form(_("Vaccination"), [name, *doses]),
    }
