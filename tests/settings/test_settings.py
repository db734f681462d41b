import pytest

from atalaia import InputError
from atalaia.settings.home import new_settings, parse_settings
from atalaia.settings.model import Settings
from atalaia.settings.syndromes import PRESETS


@pytest.mark.parametrize(
    ("symptoms", "syndromes"),
    [
        ("fever", ""),
        ("fever rash", "zika"),
        ("loss_of_smell runny_nose", "sindrome_gripal"),
        ("fever cough", "sindrome_gripal who_ili ecdc_ili covid_like"),
        ("fever shortness_of_breath", "ecdc_ili covid_like"),
        ("malaise sore_throat", "ecdc_ili"),
        ("cough sore_throat", "sindrome_gripal"),
    ],
)
def test_presets(symptoms, syndromes):
    met = [name for name, one in PRESETS.items() if one.matches(set(symptoms.split()))]
    assert met == syndromes.split()


def test_the_template_states_the_defaults_and_its_example_is_sound():
    name = 'São "João"\\'
    text = new_settings(name, "America/Recife")
    assert parse_settings(text, "") == Settings(name=name, timezone="America/Recife")
    start = text.index("# [syndromes")
    example = parse_settings(text[:start] + text[start:].replace("# ", ""), "")
    assert example.definitions["dengue_like"].matches({"fever", "rash", "headache"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[nightly]\nwindow = 3", "nightly.window: there is no such setting"),
        ("[nightly]\nwatch = ['flu']", "nightly.watch names flu, which is not one of"),
        ("[nightly]\nmax_share = 50", "nightly: max-share must be"),
        ("[reports]\nkeep_days = 3", "keep_days is shorter than"),
        ("[server]\ntrusted_proxies = ['*']", "server.trusted_proxies.0"),
        ("[syndromes.a]\ntitle = 'A'\ncriteria = [{of = ['itch']}]", "the symptom itch is not in"),
        ("[nightly", "line 2"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    with pytest.raises(InputError, match=f"^atalaia.toml: .*{message}"):
        parse_settings(f'timezone = "UTC"\n{text}\n', "atalaia.toml")
