"""What release 0.2.0 stored opens whole. The fixture's README says what is in it."""

import html
import json
import lzma
import shutil
import subprocess
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from atalaia import Clusters, Planning, import_results, plan_tests, restore_city
from atalaia.core.language import shown, speaking
from atalaia.settings.home import Home, read_key
from atalaia.store.binaries import server_programs
from atalaia.workflows.city import open_city
from atalaia.workflows.new_home import write_home
from tests import town

FIXTURE = Path(__file__).parent.parent / "fixtures" / "release_0_2_0"
ROW_COUNTS = {
    "alert": 2,
    "analysis": 4,
    "analysis_file": 24,
    "area": 4,
    "audit": 10,
    "city": 1,
    "cluster": 1,
    "cluster_case": 28,
    "cluster_note": 1,
    "delivery": 2,
    "feed": 0,
    "field_result": 4,
    "finding": 4,
    "layer": 6,
    "migration": 8,
    "official_case": 120,
    "participant": 152,
    "plan": 1,
    "report": 152,
    "run": 3,
    "scenario": 2,
    "session": 0,
    "signal": 2,
    "site": 8,
    "source": 1,
    "staff": 1,
    "upload": 1,
}

# Stored sentences, in English and in Portuguese.
WARNING = (
    "uneven participation may be all that it shows.",
    "o resultado pode refletir apenas uma participação desigual.",
)
VERDICT = (
    "1 significant cluster. Test first in zone 1.",
    "1 aglomerado significativo. Teste primeiro na zona 1.",
)
LACK = (
    "Too little data: 0 cases and 152 controls, and a scan needs 5 of each.",
    "Dados insuficientes: 0 casos e 152 controles, e a varredura precisa de 5 de cada.",
)
RUN_ERROR = ("No Dask cluster with a worker answers", "Nenhum cluster Dask")
UNEXPECTED = ("An unexpected MemoryError.", "Erro inesperado (MemoryError).")
BALANCE = ("Rows: 122 read, 120 used, 0 duplicated, 2 refused.", "Linhas: 122 lidas")
LATE = ("Cases that are yet to be notified are missing", "Faltam os casos ainda não notificados")
PLAN_REASON = ("is a significant cluster", "um aglomerado significativo")
PAGES = {
    "/": [WARNING, UNEXPECTED],
    "/?run=1": [WARNING],
    "/?analysis=who_ili": [LACK],
    "/bulletin": [WARNING],
    "/nights/1/layers/metapopulation": [LATE],
    "/nights/3/layers/prevalence": [LATE],
    "/clusters": [],
    "/clusters/1": [WARNING],
    "/plans": [],
    "/plans/1": [PLAN_REASON],
    "/plans/1/sheets": [],
    "/trends?start=2026-12-08&end=2026-12-21": [],
    "/scenarios": [UNEXPECTED],
    "/scenarios/1": [LATE],
    "/data": [VERDICT, LACK, RUN_ERROR, UNEXPECTED, BALANCE],
    "/data/loaded/1/refused.csv": [("date is empty.", "date está em branco.")],
    "/map": [],
}


def old_city(folder, address):
    """The city as release 0.2.0 left it. Nothing has opened it yet."""
    home = Home(folder, address)
    command = [server_programs() / "psql", "--no-psqlrc", "--set=ON_ERROR_STOP=1", address]
    dump = lzma.decompress((FIXTURE / "city.sql.xz").read_bytes())
    subprocess.run(command, input=dump, check=True, capture_output=True)
    with zipfile.ZipFile(FIXTURE / "backup.zip") as backup:
        settings = backup.read("atalaia.toml").decode()
    write_home(home, settings, read_key(FIXTURE / "test.key"))
    return home


@pytest.fixture
def old(new_database, tmp_path_factory):
    return old_city(tmp_path_factory.mktemp("old"), new_database())


@pytest.fixture(scope="module")
def analyst(new_database, tmp_path_factory):
    home = old_city(tmp_path_factory.mktemp("served"), new_database())
    with open_city(home):
        # The service makes up the nights missed since the city was set up, and would replace these.
        town.query(home, "UPDATE city SET created_at = now() + interval '1 day'")
    with town.serving(home) as client:
        assert town.sign_in(client, "ana").is_success
        yield client


def columns_of(home):
    return dict(
        town.query(
            home,
            "SELECT table_name, string_agg(quote_ident(column_name), ', ' ORDER BY column_name) "
            "FROM information_schema.columns JOIN pg_tables ON tablename = table_name "
            "WHERE table_schema = 'atalaia' AND schemaname = 'atalaia' GROUP BY 1",
        )
    )


def rows_of(home, columns):
    """Each table's rows in these columns. Later releases may add others."""
    return {
        table: sorted(town.query(home, f"SELECT ROW({names})::text FROM {table}"))
        for table, names in columns.items()
    }


def assert_whole(after, before, growing):
    assert {table: len(rows) for table, rows in before.items()} == ROW_COUNTS
    for table, rows in before.items():
        if table in growing:
            assert set(after[table]) > set(rows), table
        else:
            assert after[table] == rows, table


def test_the_city_migrates_with_every_row(old):
    columns = columns_of(old)
    before = rows_of(old, columns)
    dossier = Clusters(old).dossier(1)
    assert_whole(rows_of(old, columns), before, growing={"migration"})
    assert (dossier.status, dossier.cases, len(dossier.signals)) == ("investigating", 28, 2)
    assert [one["errors"] for one in Clusters(old).alerts()] == [
        ["127.0.0.1: it answered 500."]
    ] * 2


def test_the_backup_restores_with_every_row(old, blank):
    restore_city(FIXTURE / "backup.zip", blank, key=FIXTURE / "test.key")
    columns = columns_of(old)
    assert_whole(rows_of(blank, columns), rows_of(old, columns), growing={"migration", "audit"})
    assert len(Clusters(blank).line_list(1)) == 28


def test_the_citys_night_plans_and_its_plan_takes_results(old, tmp_path):
    plan = plan_tests(Planning(tests=40), old)
    assert (plan.id, sum(line.tests for line in plan.lines)) == (2, 40)
    (tmp_path / "results.csv").write_text("zone,tested,positive\n1,30,12\n")
    import_results(tmp_path / "results.csv", old, plan=1)
    kept = "SELECT zone, tested, positive FROM field_result WHERE plan_id = 1 ORDER BY zone"
    assert town.query(old, kept) == [(0, 8, 2), (1, 30, 12)]


def test_the_result_folder_gives_the_plan_that_it_gave(tmp_path):
    plan = plan_tests(Planning(tests=40, rule="study"), scan=FIXTURE / "scan", out=tmp_path)
    then, now = (pd.read_csv(folder / "plan.csv") for folder in (FIXTURE / "plan", tmp_path))
    pd.testing.assert_frame_equal(now[then.columns], then)
    assert list(plan.notes) == json.loads((FIXTURE / "plan" / "plan.json").read_bytes())["notes"]


def test_the_plan_folder_takes_results(tmp_path):
    folder = shutil.copytree(FIXTURE / "plan", tmp_path / "plan")
    filled = pd.read_csv(folder / "plan.csv")
    filled = filled.assign(tested=filled["tests"], positive=[3, 3, 2, 1, 0, 1])
    filled.to_csv(tmp_path / "filled.csv", index=False)
    judged = import_results(tmp_path / "filled.csv", plan=folder)
    assert (folder / "evaluation.json").exists()
    later = plan_tests(Planning(tests=40), scan=FIXTURE / "scan", earlier=[folder])
    assert (later.forecast(1).field_tested, later.forecast(1).field_positive) == (24, 9)
    with speaking("pt"):
        assert shown(judged.plan.notes[1]).startswith("A população residente não é conhecida")


@pytest.mark.parametrize("language", ["en", "pt"])
@pytest.mark.parametrize("path", PAGES)
def test_a_page_shows_the_stored_sentences_in_its_language(analyst, path, language):
    answer = analyst.get(path, headers={"Accept-Language": language})
    assert answer.status_code == 200
    text = html.unescape(answer.text)
    for english, portuguese in PAGES[path]:
        assert (english in text, portuguese in text) == (language == "en", language == "pt"), (
            english
        )


def test_the_api_gives_the_stored_english(analyst):
    portuguese = {"Accept-Language": "pt"}
    latest, failed, _ = analyst.get("/api/v1/runs", headers=portuguese).json()
    assert latest["analyses"][0]["message"] == VERDICT[0]
    assert failed["error"].startswith(RUN_ERROR[0])
    (zone,) = analyst.get("/api/v1/zones", headers=portuguese).json()["features"]
    assert zone["properties"]["warnings"][0].endswith(WARNING[0])
    assert not any("messages" in one for one in (failed, latest["analyses"][0], zone["properties"]))
