import re
from pathlib import Path

import pytest

from atalaia import InputError
from atalaia.settings.diseases import DISEASES
from atalaia.settings.home import parse_settings
from atalaia.settings.syndromes import PRESETS


def settings(text):
    return parse_settings(f'timezone = "UTC"\n{text}', "atalaia.toml")


@pytest.mark.parametrize(
    ("syndrome", "symptoms", "met"),
    [
        ("dengue", "fever nausea vomiting", False),
        ("dengue", "fever muscle_pain joint_pain", False),
        ("dengue", "fever headache pain_behind_eyes", False),
        ("dengue", "fever vomiting joint_pain", True),
        ("dengue", "fever rash pain_behind_eyes", True),
        ("dengue", "rash nausea headache", False),
        ("zika", "rash conjunctivitis", True),
        ("zika", "fever conjunctivitis", False),
    ],
)
def test_the_ministrys_definitions(syndrome, symptoms, met):
    assert PRESETS[syndrome].matches(set(symptoms.split())) is met


def test_a_citys_older_criteria_and_symptoms_keep_their_meaning():
    found = settings(
        "reports.extra_symptoms = ['conjuntivite', 'pain_behind_eyes']\n"
        "[syndromes.dengue]\ntitle = 'D'\n"
        "criteria = [{at_least = 2, of = ['nausea', 'vomiting']}]\n"
        "[syndromes.eyes]\ntitle = 'E'\ncriteria = [{of = ['conjuntivite']}]"
    )
    assert found.is_of("dengue", None, "nausea;vomiting")
    assert found.definitions["dengue"].disease == DISEASES["dengue"]
    assert found.is_of("eyes", None, "conjuntivite")
    assert found.is_of("eyes", None, "conjunctivitis")
    assert found.is_of("zika", None, "conjuntivite;rash")
    assert found.definitions["eyes"].disease is None
    assert found.symptoms.count("pain_behind_eyes") == 1


def test_the_manuals_example_changes_only_what_it_gives():
    manual = (Path(__file__).parents[2] / "docs/methods/diseases.md").read_text("utf-8")
    found = settings(re.search(r"```toml\n(.*?)```", manual, re.S)[1]).definitions
    assert found["dengue"].criteria == PRESETS["dengue"].criteria
    assert found["dengue"].disease.serial_interval.mean_days == 17
    assert found["dengue"].disease.infectious_days == 5
    assert found["dengue_like"].disease.serial_interval.mean_days == 21
    assert found["dengue_like"].disease.sources["infectious_days"] == "Our laboratory"


@pytest.mark.parametrize("disease", DISEASES.values())
def test_every_built_in_figure_has_a_source(disease):
    given = {one for one in ("infectious_days", "recovery_weeks", "fatality") if vars(disease)[one]}
    assert set(disease.sources) == given
    assert disease.serial_interval.source


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("disease.preset = 'flu'", "disease.preset"),
        ("disease.preset = ['dengue']", "disease.preset"),
        ("disease.incubation = 3", "there is no such setting"),
        ("disease.models = ['nne']", "needs prevalence"),
        ("disease = 'dengue'", "syndromes.dengue.disease"),
        ("criteria = [{of = ['rash'], count_once = [['rash', 'fever']]}]", "must be in of"),
        (
            "criteria = [{at_least = 2, of = ['rash', 'fever'], count_once = [['rash', 'fever']]}]",
            "at_least is more",
        ),
    ],
)
def test_a_bad_disease_is_named(text, message):
    with pytest.raises(InputError, match=message):
        settings(f"[syndromes.dengue]\n{text}")
