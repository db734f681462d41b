"""Symptoms, and the case definitions made of them."""

from collections.abc import Iterable, Set
from typing import Annotated, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from atalaia.core.messages import Message
from atalaia.settings.diseases import DISEASES, Disease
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
    "pain_behind_eyes": "dor_atras_dos_olhos",
    "conjunctivitis": "conjuntivite",
    "other": "outros",
}
# Other names for two symptoms. A city may have listed one of them in reports.extra_symptoms, and
# then its records hold that name.
SYNONYMS = {
    "conjuntivite": "conjunctivitis",
    "dor_atras_dos_olhos": "pain_behind_eyes",
    "dor_retro_orbital": "pain_behind_eyes",
    "dor_retroorbital": "pain_behind_eyes",
    "dor_retro_orbitaria": "pain_behind_eyes",
    "pain_behind_the_eyes": "pain_behind_eyes",
    "retro_orbital_pain": "pain_behind_eyes",
}


def usual_names(symptoms: Iterable[str]) -> set[str]:
    return {SYNONYMS.get(name, name) for name in symptoms}


class Criterion(BaseModel):
    """At least so many of these symptoms. The symptoms of a group in `count_once` count as one."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    at_least: int = Field(1, ge=1)
    of: tuple[Name, ...]
    count_once: tuple[tuple[Name, ...], ...] = ()

    def count(self, symptoms: Set[str]) -> int:
        present = usual_names(symptoms) & usual_names(self.of)
        groups = (present & usual_names(group) for group in self.count_once)
        return len(present) - sum(len(group) - 1 for group in groups if group)

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        grouped = [name for group in self.count_once for name in group]
        if len(set(grouped) & set(self.of)) < len(grouped):
            raise ValueError(
                Message(
                    "syndrome.bad_group",
                    "each symptom in count_once must be in of, and in one group only",
                )
            )
        if self.at_least > len(set(self.of)) - len(grouped) + sum(map(bool, self.count_once)):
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
    disease: Disease | None = None

    def matches(self, symptoms: Set[str]) -> bool:
        return all(one.count(symptoms) >= one.at_least for one in self.criteria)


def _preset(title: Message, disease: str, *criteria: tuple[int, str]) -> Syndrome:
    """Symptoms that are joined by "/" count once."""
    groups = (
        Criterion(
            at_least=least,
            of=tuple(names.replace("/", " ").split()),
            count_once=tuple(tuple(one.split("/")) for one in names.split() if "/" in one),
        )
        for least, names in criteria
    )
    return Syndrome(title=title, criteria=tuple(groups), disease=DISEASES[disease])


PRESETS = {
    "sindrome_gripal": _preset(
        Message("syndrome.sindrome_gripal", "Síndrome gripal"),
        "covid_19",
        (2, "fever chills sore_throat headache cough runny_nose loss_of_smell loss_of_taste"),
    ),
    "who_ili": _preset(
        Message("syndrome.who_ili", "Influenza-like illness (WHO)"), "influenza", (2, "fever cough")
    ),
    "ecdc_ili": _preset(
        Message("syndrome.ecdc_ili", "Influenza-like illness (ECDC)"),
        "influenza",
        (1, "fever malaise headache muscle_pain"),
        (1, "cough sore_throat shortness_of_breath"),
    ),
    "covid_like": _preset(
        Message("syndrome.covid_like", "COVID-like illness"),
        "covid_19",
        (1, "fever"),
        (1, "cough shortness_of_breath"),
    ),
    "dengue": _preset(
        Message("syndrome.dengue", "Dengue"),
        "dengue",
        (1, "fever"),
        (2, "nausea/vomiting rash muscle_pain/joint_pain headache/pain_behind_eyes"),
    ),
    "chikungunya": _preset(
        Message("syndrome.chikungunya", "Chikungunya"), "chikungunya", (2, "fever joint_pain")
    ),
    "zika": _preset(
        Message("syndrome.zika", "Zika"),
        "zika",
        (1, "rash"),
        (1, "fever conjunctivitis joint_pain"),
    ),
}


def _completed(sections: object) -> object:
    """A section that is named after a preset takes from it whatever it does not give."""
    if not isinstance(sections, dict):
        return sections
    completed = dict(sections)
    for name, own in sections.items():
        if (preset := PRESETS.get(name)) and isinstance(own, dict):
            completed[name] = vars(preset) | own
            if preset.disease and isinstance(own.get("disease"), dict):
                completed[name]["disease"] = {"preset": preset.disease.preset} | own["disease"]
    return completed


OwnSyndromes = Annotated[dict[Name, Syndrome], BeforeValidator(_completed)]
