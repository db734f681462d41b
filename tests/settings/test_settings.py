import pytest

from atalaia import InputError
from atalaia.core.errors import message_of
from atalaia.core.language import shown, speaking
from atalaia.settings.home import new_settings, parse_settings
from atalaia.settings.language import city_language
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
        ("language = 'xx'", "language must be one of en, pt"),
    ],
)
def test_a_bad_setting_is_named(text, message):
    with pytest.raises(InputError, match=f"^atalaia.toml: .*{message}"):
        parse_settings(f'timezone = "UTC"\n{text}\n', "atalaia.toml")


@pytest.mark.parametrize(
    ("text", "portuguese"),
    [
        ("[nightly]\nwindow = 3", "nightly.window: essa configuração não existe."),
        ("[nightly]\nwindow_days = 0", "o valor deve ser maior ou igual a 1, e não 0."),
        ("[nightly]\nwindow_days = 1.5", "o valor deve ser um número inteiro, sem parte decimal."),
        ("[nightly]\nwatch = 'dengue'", "o valor deve ser uma lista entre colchetes."),
        ("[alerts]\nsmtp_security = 'ssl'", "o valor deve ser 'starttls', 'tls' ou 'none'."),
        ("[syndromes.a]\ntitle = 'A'", "syndromes.a.criteria: este campo é obrigatório."),
        ("name = ''", "name: o texto deve ter pelo menos 1 caractere."),
        ("[reports]\nkeep_days = 3", "reports.keep_days é menor que nightly.window_days."),
        ("[analyses.a]\nlag_days = -1", "analyses.a: lag_days deve estar entre 0 e 3660."),
        ("[risk.nne]\ndays = 0", "um número inteiro de 1 a 3.660"),
    ],
)
def test_a_bad_setting_is_explained_in_portuguese(text, portuguese):
    with pytest.raises(InputError) as caught:
        parse_settings(f'timezone = "UTC"\n{text}\n', "atalaia.toml")
    with speaking("pt"):
        assert portuguese in shown(message_of(caught.value))


def test_only_built_in_titles_are_translated():
    own = "[syndromes.own]\ntitle = 'COVID-like illness'\ncriteria = [{of = ['fever']}]"
    settings = parse_settings(f'timezone = "UTC"\n{own}', "")
    built_in = settings.title("who_ili", "nyc")
    assert built_in == "Influenza-like illness (WHO), emerging clusters"
    with speaking("pt"):
        assert shown(built_in) == "Síndrome gripal (OMS), aglomerados emergentes"
        assert shown(settings.title("own", "study")) == "COVID-like illness"


def test_a_citys_language_is_found_where_the_city_is(tmp_path, monkeypatch):
    text = new_settings("Recife", "America/Recife", language="pt")
    (tmp_path / "atalaia.toml").write_text(text, "utf-8-sig")
    assert parse_settings(text, "").language == city_language(tmp_path) == "pt"
    assert city_language(tmp_path / "elsewhere") is None
    monkeypatch.setenv("ATALAIA_HOME", str(tmp_path))
    assert city_language(None) == "pt"


@pytest.mark.parametrize("text", [b"", b"[nightly", b"\xff", b"language = []", b"language = 'xx'"])
def test_a_language_that_cannot_be_told_is_none(tmp_path, text):
    (tmp_path / "atalaia.toml").write_bytes(text)
    assert city_language(tmp_path) is None
