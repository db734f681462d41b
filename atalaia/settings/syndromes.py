"""Symptoms, and the case definitions made of them."""

from collections.abc import Set
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from atalaia.core.messages import Message
from atalaia.sim.checked import KEEP_MESSAGE

Name = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,39}$")]

# Each with the Portuguese that files use for it, in lower case and without accents.
SYMPTOMS = {
    "fever": "febre",
    "chills": "calafrios",
    "sore_throat": "dor_de_garganta",
    "headache": "dor_de_cabeca",
    "cough": "tosse",
    "runny_nose": "coriza",
    "loss_of_smell": "perda_de_olfato",
    "loss_of_taste": "perda_de_paladar",
    "shortness_of_breath": "falta_de_ar",
    "muscle_pain": "dor_no_corpo",
    "joint_pain": "dor_nas_articulacoes",
    "malaise": "mal_estar",
    "fatigue": "cansaco",
    "nausea": "nausea",
    "vomiting": "vomito",
    "diarrhoea": "diarreia",
    "rash": "manchas_na_pele",
    "other": "outros",
}


class Criterion(BaseModel):
    """At least so many of these symptoms."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    at_least: int = Field(1, ge=1)
    of: tuple[Name, ...]

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.at_least > len(set(self.of)):
            raise ValueError(
                Message("syndrome.too_few_symptoms", "at_least is more than the symptoms listed")
            )
        return self


class Syndrome(BaseModel):
    """A case definition: every criterion must hold.

    >>> PRESETS["who_ili"].matches({"fever", "cough"}), PRESETS["who_ili"].matches({"fever"})
    (True, False)
    """

    model_config = ConfigDict(extra="forbid", frozen=True)

    title: Annotated[
        str, Field(min_length=1, max_length=80, pattern=r"^[^\x00-\x1f]*$"), KEEP_MESSAGE
    ]
    criteria: tuple[Criterion, ...] = Field(min_length=1)

    def matches(self, symptoms: Set[str]) -> bool:
        return all(len(symptoms & set(one.of)) >= one.at_least for one in self.criteria)


def _preset(title: Message, *criteria: tuple[int, str]) -> Syndrome:
    groups = (Criterion(at_least=least, of=tuple(names.split())) for least, names in criteria)
    return Syndrome(title=title, criteria=tuple(groups))


PRESETS = {
    "sindrome_gripal": _preset(
        Message("syndrome.sindrome_gripal", "Síndrome gripal"),
        (2, "fever chills sore_throat headache cough runny_nose loss_of_smell loss_of_taste"),
    ),
    "who_ili": _preset(
        Message("syndrome.who_ili", "Influenza-like illness (WHO)"), (2, "fever cough")
    ),
    "ecdc_ili": _preset(
        Message("syndrome.ecdc_ili", "Influenza-like illness (ECDC)"),
        (1, "fever malaise headache muscle_pain"),
        (1, "cough sore_throat shortness_of_breath"),
    ),
    "covid_like": _preset(
        Message("syndrome.covid_like", "COVID-like illness"),
        (1, "fever"),
        (1, "cough shortness_of_breath"),
    ),
    "dengue": _preset(
        Message("syndrome.dengue", "Dengue"),
        (1, "fever"),
        (2, "nausea vomiting rash muscle_pain joint_pain headache"),
    ),
    "chikungunya": _preset(Message("syndrome.chikungunya", "Chikungunya"), (2, "fever joint_pain")),
    "zika": _preset(Message("syndrome.zika", "Zika"), (1, "rash"), (1, "fever joint_pain")),
}
