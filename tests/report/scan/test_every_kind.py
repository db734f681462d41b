"""What is said and written of each window, direction and model."""

import csv
import io
import json
from dataclasses import fields, replace
from functools import cache

import pandas as pd
import pytest

from atalaia import Period, scan_table
from atalaia.core.language import speaking
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.report import wording
from atalaia.report.folder import render_files
from atalaia.report.plan.findings import findings_of
from atalaia.report.plan.reasons import zone_reason
from atalaia.report.scan.backdrop import backdrop_of
from atalaia.report.scan.summary import summarise
from atalaia.scan.settings import ScanSettings
from tests.report.scan.kinds import KINDS, MARKUP, scanned
from tests.samples import long_outbreak, street


@cache
def files(kind):
    return render_files(scanned(kind), "Title", "")


def text(kind):
    return "\n".join(summarise(scanned(kind)))


def first_row(kind):
    return next(csv.DictReader(io.StringIO(files(kind)["clusters.csv"][1:])))


def plan(kind):
    findings = findings_of(kind, files(kind))
    return make_plan(findings, Planning(tests=20, rule="study"), None)


@pytest.mark.parametrize("kind", KINDS)
def test_the_json_is_strict_and_holds_every_setting(kind):
    documents = {
        name: json.loads(content, parse_constant=pytest.fail)
        for name, content in files(kind).items()
        if name.endswith("json")
    }
    assert documents["result.json"]["format"] == 1
    assert {one.name for one in fields(ScanSettings)} <= set(documents["result.json"]["settings"])
    for feature in documents["clusters.geojson"]["features"]:
        assert not any(isinstance(value, dict) for value in feature["properties"].values())


@pytest.mark.parametrize(
    ("kind", "sentence"),
    [
        ("low", "1 significant cluster has fewer cases than expected."),
        ("low", "4 cases among 400 people, where 46.0 were expected."),
        ("nothing low", "no place has fewer cases than expected, beyond what chance"),
        ("both", "zone 1. There is also 1 significant cluster with fewer cases than expected."),
        ("iterative", "once the clusters before it had been taken out"),
        ("gini", "It is a Gini cluster."),
        ("ellipse", "elliptic windows with a medium penalty"),
        ("ellipse", "lies from south-west to north-east"),
        ("network", "Within 1.5 km of latitude -8.280"),
        ("flexible", "2 connected locations"),
        ("temporal", "as a whole had more cases than expected from 2024-01-11 to 2024-01-13"),
        ("quiet days", "no period has more cases than expected"),
        ("sets", "Data set official: 120 cases, where 36.7 were expected. Relative risk 6.00."),
        ("sets", f"Data set {MARKUP}: 60 cases, where 60.0 were expected. Relative risk 1.00."),
        ("ordinal", "Category severe: 50.0% (30 people) inside, and 20.0% outside."),
        ("multinomial", "Category c: 100.0% (60 people) inside, and 0.0% outside."),
        ("normal", "Mean: 2,500 inside, and 3,200 outside."),
        ("exponential", "Mean time to the event: 3 inside, and 30 outside."),
    ],
)
def test_the_terminal_and_the_map_say_the_same(kind, sentence):
    assert sentence in text(kind)
    assert MARKUP in sentence or sentence in files(kind)["map.html"]


@pytest.mark.parametrize(
    "kind", ["low", "nothing low", "temporal", "ordinal", "multinomial", "normal", "exponential"]
)
def test_only_too_many_cases_make_a_place_to_test(kind):
    for words in (text(kind).lower(), files(kind)["map.html"].lower()):
        assert "test first" not in words
        assert "where to test" not in words


@pytest.mark.parametrize("kind", ["ordinal", "multinomial", "normal"])
def test_values_have_no_relative_risk(kind):
    assert "Relative risk" not in text(kind) + files(kind)["map.html"]
    assert json.loads(files(kind)["result.json"])["clusters"][0]["relative_risk"] is None


def test_a_temporal_cluster_names_no_place():
    assert "b0" not in text("temporal")
    beside_the_map = files("temporal")["map.html"].split("<aside>")[1].split("</aside>")[0]
    assert "latitude" not in text("temporal") + beside_the_map
    assert first_row("temporal")["places"] == ""


def test_the_csv_has_a_column_for_each_figure():
    assert (first_row("low")["rate"], first_row("network")["shape"]) == ("low", "network")
    assert float(first_row("network")["path"]) == 1500
    assert float(first_row("ellipse")["ellipse_angle"]) == pytest.approx(45, abs=10)
    assert float(first_row("normal")["mean_outside"]) == 3200
    assert float(first_row("ordinal")["share_outside_mild"]) == 0.8
    assert first_row("sets")["cases_official"] == "120"
    assert first_row("gini")["gini"] == "True"


def test_the_usual_scan_keeps_its_columns_and_its_method():
    result = scan_table(long_outbreak(), replicates=19)
    assert render_files(result, "", "")["clusters.csv"].splitlines()[0].endswith("places,members")
    assert summarise(result)[1] == (
        "Kulldorff's spatial scan, Bernoulli model, 19 replicates. Significant means p < 0.1."
    )


def test_the_ground_of_a_model_of_values_has_its_means():
    features = json.loads(files("normal")["ground.geojson"])["features"]
    assert sorted(one["properties"]["mean"] for one in features) == [2500] * 2 + [3200] * 10


def test_a_mean_time_with_no_event_is_null():
    table = KINDS["exponential"]()[0]
    table = table.assign(value=60 - table["value"], alive=1 * (table["value"] < 5))
    options = {"value": "value", "censored": "alive", "rates": "low", "replicates": 19}
    result = scan_table(table, model="exponential", **options)
    (mean,) = json.loads(render_files(result, "", "")["result.json"])["clusters"][0]["values"]
    assert (mean["inside"], mean["outside"]) == (None, 30)
    assert "  Mean time to the event: not known inside, and 30 outside." in summarise(result)


def test_the_ground_follows_the_days_of_the_zone_and_not_of_a_stronger_low_cluster():
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=10)})
    table = street([0] * 6)[["id", "lon", "lat"]].merge(days, "cross")
    table = table.assign(cases=50, population=9000)
    table.loc[(table["id"] == "b00") & (table["date"].dt.day <= 3), "cases"] = 0
    table.loc[(table["id"] == "b05") & (table["date"].dt.day == 9), "cases"] = 130
    period = Period(time="retrospective", adjust_time=True)
    result = scan_table(table, period=period, rates="both", replicates=19, max_share=0.2)
    assert [one.rate for one in result.clusters[:2]] == ["low", "high"]
    assert backdrop_of(result).cases.tolist() == [50] * 5 + [130]
    page = render_files(result, "", "")["map.html"]
    assert "The days are those of cluster 2." in page
    assert "adjusted for each interval&#39;s total" in page


def test_clusters_of_values_overlap_only_where_the_values_are_high():
    table = street([0] * 20)[["lon", "lat"]].assign(value=[0] * 8 + [9, 9, 9.5, 9, 9] + [0] * 7)
    table = table.loc[table.index.repeat(10)]
    result = scan_table(
        table, model="normal", value="value", max_share=0.15, overlap="any", replicates=19
    )
    assert result.zones[0].kind == "overlap"
    assert result.zones[0].values[0].inside >= 9


def test_significant_clusters_with_no_zone_are_still_told_and_drawn():
    result = replace(scanned("multinomial"), zones=())
    assert wording.verdict(result).endswith("an unusual mix of categories.")
    assert "different-cluster" in render_files(result, "", "")["map.html"]


def test_portuguese():
    with speaking("pt"):
        assert "1 aglomerado significativo tem menos casos do que o esperado." in text("low")
        assert "Média: 2.500 dentro e 3.200 fora." in text("normal")


@pytest.mark.parametrize("kind", ["low", "temporal"])
def test_a_plan_does_not_deny_a_cluster_that_is_no_zone(kind):
    made = plan(kind)
    assert made.tests == 20
    assert not made.zones
    assert [note.code for note in made.notes[:2]] == ["plan.zones_not_sought", "plan.no_zone"]


@pytest.mark.parametrize("kind", ["ordinal", "exponential"])
def test_a_plan_expects_no_more_positives_where_values_are_high(kind):
    made = plan(kind)
    assert made.forecast(1).ratio == 1
    assert made.notes[0].code == "plan.scan_of_values"
    assert "not by its number of cases" in zone_reason(made, 1)


def test_a_plan_says_that_it_adds_data_sets_up():
    assert "2 data sets" in plan("sets").notes[0]
