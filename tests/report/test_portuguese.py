"""Results and plans in Portuguese, while their JSON keeps its English."""

import json
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from atalaia import InputError, Planning, import_results, plan_tests, scan_table, write_results
from atalaia.core.errors import message_of
from atalaia.core.language import shown, speaking
from atalaia.core.messages import Message
from atalaia.core.stored_messages import recalled
from atalaia.monitor.incomplete import assumed_incomplete
from atalaia.monitor.trends import AreaShare, Participation, compare
from atalaia.report import charts, evidence, wording
from atalaia.report.folder import render_no_result
from atalaia.report.pages import render_page
from atalaia.report.plan.files import plan_document, plan_of
from atalaia.report.plan.wording import summarise_plan
from atalaia.report.scan.summary import summarise
from atalaia.report.trend_report import render_trends
from atalaia.workflows.night.replay import by_evidence
from tests.samples import long_outbreak, street


@pytest.fixture(scope="module")
def result():
    return scan_table(long_outbreak(), max_share=0.15)


def read(path):
    return path.read_text("utf-8")


def test_the_summary_of_a_scan(result):
    with speaking("pt"):
        lines = summarise(result)
    assert lines[1] == (
        "Varredura espacial de Kulldorff, modelo de Bernoulli, 999 réplicas. "
        "Significativo quer dizer p < 0,1."
    )
    assert "2 aglomerados significativos. Teste primeiro na zona 1." in lines
    assert "  212 casos entre 600 pessoas, onde se esperavam 65,4." in lines


def test_numbers_and_days_inside_other_words():
    parts = [
        wording.length(2500, True),
        wording.p_text(3.21e-17),
        wording.days(date(2020, 5, 1), date(2020, 5, 13)),
        wording.named(list("ABCDEF")),
    ]
    with speaking("pt"):
        assert list(map(shown, parts)) == [
            "2,5 km",
            "3,2e-17",
            "de 01/05/2020 a 13/05/2020 (SE 18-20/2020)",
            "A, B, C, D e mais 2",
        ]


def test_the_json_of_a_scan_is_the_same_in_every_language(result, tmp_path):
    write_results(result, tmp_path / "en")
    with speaking("pt"):
        write_results(result, tmp_path / "pt")
        document = json.loads(read(tmp_path / "pt" / "result.json"))
        assert document["title"] == "Spatial scan"
        assert shown(recalled(document["title"], document["messages"])) == "Varredura espacial"
    for name in ("result.json", "zones.geojson", "clusters.geojson"):
        assert read(tmp_path / "pt" / name) == read(tmp_path / "en" / name)


def test_a_night_with_no_result_records_its_reason_and_its_extra_fields():
    extra = {"run": {"check": Message("example.extra", "An extra field.")}}
    with speaking("pt"):
        files = render_no_result(wording.CONFIRMED, "Recife", "", extra)
    assert "Nenhuma varredura foi feita." in files["map.html"]
    assert "A varredura com a população residente" in files["map.html"]
    assert set(json.loads(files["result.json"])["messages"]) == {
        wording.CONFIRMED,
        "An extra field.",
    }


def test_a_plan_and_its_evaluation(result, tmp_path):
    write_results(result, tmp_path / "scan")
    (tmp_path / "field.csv").write_text("zone,tested,positive\n1,40,20\noutside,10,0\n")
    out = tmp_path / "plan"
    with speaking("pt"):
        plan = plan_tests(Planning(tests=50, rule="study"), scan=tmp_path / "scan", out=out)
        import_results(tmp_path / "field.csv", plan=out)
        assert summarise_plan(plan)[0].startswith("50 testes em ")
    assert "Aglomerados significativos se encontram aqui; teve " in read(out / "plan.csv")
    assert "Significant clusters meet here; it had " in read(out / "plan.geojson")
    assert "Plano de testagem: Varredura espacial" in read(out / "sheets.html")
    assert "A população residente não é conhecida" in read(out / "sheets.html")
    assert "Plano de testagem: Varredura espacial" in read(out / "evaluation.html")


@pytest.mark.parametrize("has_record", [True, False])
def test_the_notes_of_a_stored_plan(has_record, tmp_path):
    write_results(scan_table(street([10] * 6)), tmp_path)
    document = plan_document(plan_tests(Planning(tests=20, rule="study"), scan=tmp_path))
    if not has_record:  # as release 0.2.0 stored it
        del document["messages"]
    with speaking("pt"):
        assert shown(plan_of(document).notes[0]) == (
            "Não há aglomerado significativo, por isso os testes são distribuídos conforme a "
            "população."
        )


def test_an_option_that_is_refused():
    with pytest.raises(InputError) as refusal:
        Planning(tests=0)
    with speaking("pt"):
        assert "um número inteiro de 1 a 10.000.000" in shown(message_of(refusal.value))


def test_the_page_of_a_replay():
    night = date(2020, 5, 13)
    alarm = SimpleNamespace(
        day=night,
        cluster=1,
        state="growing",
        places=("Centro",),
        start=date(2020, 5, 1),
        cases=12,
        expected=2.5,
        p_value=0.002,
        alarm=True,
        alarmed=True,
        evidence="rising",
        reason="",
    )
    with speaking("pt"):
        chart = charts.alarm_chart(night, night, [(night, 1, True)])
        page = render_page(
            "replay.html",
            title="Recife",
            nights=[night],
            replay=SimpleNamespace(nights=1, notes=()),
            parts=[("Dengue", charts.as_image(chart), [alarm])],
            say=wording,
            judged=evidence,
            by_evidence=by_evidence,
        )
    assert "Alarme" in chart
    for text in (
        "1 noite, em 13/05/2020 (SE 20/2020).",
        "Dengue: 1 alarme",
        "em crescimento",
        ">2,5<",
        "0,002",
    ):
        assert text in page


def test_the_page_of_trends():
    counts = np.arange(20.0) ** 2 % 17
    areas = (AreaShare("Centro", 9000, 0, True), AreaShare("Sul", 9000, 1200, False))
    who = Participation(
        active_users=1200, reports=1, reports_a_user_a_week=0.5, ages={"": 1200}, areas=areas
    )
    days, today = (date(2020, 5, 1), date(2020, 5, 20)), date(2020, 6, 1)
    trends = compare("Recife", days, counts, counts, counts, who, assumed_incomplete(today), today)
    with speaking("pt"):
        page = render_trends(trends, [shapely.box(0, 0, 1, 1), shapely.box(1, 0, 2, 1)])
    for text in ('lang="pt-BR"', "1.200 usuários ativos, com 1 relato,", "Pontos cegos: Centro."):
        assert text in page
