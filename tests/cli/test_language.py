import json
import os

import httpx
import pytest
import tomlkit
from typer.main import get_command
from typer.testing import CliRunner

from atalaia.cli import app
from atalaia.settings.home import Home
from tests import town
from tests.samples import five_places


def set_language(home, language):
    document = tomlkit.parse(home.settings_file.read_text())
    document["language"] = language
    home.settings_file.write_text(tomlkit.dumps(document))


def commands(command):
    below = getattr(command, "commands", {}).values()
    return [one for group in below for one in commands(group)] or [command]


def test_every_command_takes_the_language():
    found = commands(get_command(app))
    assert len(found) > 25
    for command in found:
        assert "language" in [option.name for option in command.params], command.name


@pytest.mark.parametrize(
    ("line", "variable", "setting", "said"),
    [
        ("feed list", None, "en", "None yet."),
        ("feed list", None, "pt", "A lista ainda está vazia."),
        ("feed list", "en", "pt", "None yet."),
        ("--language pt feed list", "en", "en", "A lista ainda está vazia."),
        ("--language pt feed list --language en", "pt", "pt", "None yet."),
    ],
)
def test_the_nearest_choice_of_language_wins(home, line, variable, setting, said):
    set_language(home, setting)
    where = {"ATALAIA_HOME": str(home.folder), "ATALAIA_DATABASE_URL": home.database_url}
    done = CliRunner().invoke(app, line, env=where | {"ATALAIA_LANGUAGE": variable})
    assert done.stdout == f"{said}\n"


def test_a_scan_speaks_portuguese_and_its_json_stays_english(atalaia, tmp_path):
    five_places().to_csv(tmp_path / "table.csv", index=False)
    words = "scan table.csv --out results --replicates 9 --language pt"
    done = atalaia(*words.split(), cwd=tmp_path)
    assert "Linhas: 5 lidas" in done.stdout
    assert done.stdout.endswith("Abra o mapa: results/map.html\n")
    notes = json.loads((tmp_path / "results" / "result.json").read_text())["notes"]
    assert "With so few replicates no cluster can be significant. Ask for more." in notes


def test_errors_are_in_the_language(atalaia, tmp_path):
    done = atalaia("scan", "table.csv", cwd=tmp_path, env=os.environ | {"ATALAIA_LANGUAGE": "pt"})
    assert done.stderr == "Erro: Informe --out DIR, a pasta dos resultados, ou use --dry-run.\n"
    done = atalaia("scan", "table.csv", "--language", "xx", cwd=tmp_path)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert done.stderr.startswith("Error: language must be one of en, ")


def test_a_command_on_files_ignores_the_city_in_its_folder(atalaia, home):
    set_language(home, "pt")
    assert atalaia("scan", "table.csv", cwd=home.folder).stderr.startswith("Error: Give --out")


def test_init_stores_the_language_for_later_commands(blank, tmp_path):
    def run(*words):
        where = {"ATALAIA_HOME": str(blank.folder), "ATALAIA_DATABASE_URL": blank.database_url}
        return CliRunner().invoke(app, list(map(str, words)), env=where).stdout

    town.districts().to_file(areas := tmp_path / "b.geojson")
    words = "init", "--boundary", areas, "--areas", areas, "--area-key", "bairro"
    assert "Próximo passo" in run(*words, "--language", "pt")
    assert Home(blank.folder).settings().language == "pt"
    (cases := tmp_path / "c.csv").write_text("id,area,date\n1,Sudeste,2020-04-01\n")
    assert run("import", "cases", cases).startswith("Foi lida 1 linha de casos: 1 nova.\n")


@pytest.mark.parametrize(
    ("command", "setting", "button"), [("pt", "en", "I agree"), ("en", "pt", "Concordo")]
)
def test_visitors_get_the_citys_language_and_not_the_commands(home, command, setting, button):
    set_language(home, setting)
    with town.start(home, "serve", "--port", "0", "--language", command) as process:
        try:
            address = next(line for line in process.stdout if "http://" in line).split()[-1]
            with httpx.Client(base_url=address, trust_env=False, timeout=30) as client:
                assert button in client.get("/report").text
                assert button in client.get("/report", headers={"Accept-Language": "xx"}).text
                assert "I agree" in client.get("/report", headers={"Accept-Language": "en"}).text
                assert client.get("/api/v1/runs").json() == {
                    "message": "Sign in first.",
                    "field": None,
                    "code": "api.sign_in_first",
                }
        finally:
            process.terminate()
