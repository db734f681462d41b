"""The file commands with --addresses."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from atalaia import InputError, Period, Reading, scan_table, weekly_situation
from atalaia.cli import app
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.scans.dated import read_history
from tests import streets, town

OUTBREAK = streets.position(streets.ALENCAR, 400)


@pytest.fixture(scope="module")
def reading(tmp_path_factory):
    return Reading(addresses=streets.written(tmp_path_factory.mktemp("directory")))


def outbreak():
    """200 cases anywhere, and 40 more between two numbers of one street."""
    planted = {"NM_LOGRADO": "R Dr Jose Alencar", "NU_NUMERO": list(map(str, range(360, 440, 2)))}
    usual = streets.residents(np.random.default_rng(0), 200)
    table = pd.concat([usual, pd.DataFrame(planted)], ignore_index=True)
    days = [date(2024, 3, 1) + timedelta(n % 28 if n < 200 else 27) for n in range(240)]
    return table.assign(status="confirmed", date=days)


@pytest.mark.parametrize(
    ("options", "model"),
    [
        ({}, "poisson"),
        ({"areas": town.districts(population=(2e3, 3e3, 2e3, 3e3))}, "poisson"),
        ({"period": Period(time="prospective")}, "permutation"),
        ({"period": Period(time="prospective"), "model": "poisson"}, "poisson"),
    ],
)
def test_an_outbreak_on_one_block_is_found_and_no_home_is_in_the_result(reading, options, model):
    result = scan_table(outbreak(), reading=reading, replicates=99, **options)
    first = result.clusters[0]
    assert (result.model, result.cases, first.p_value) == (model, 240, 0.01)
    assert streets.metres(first.centre, OUTBREAK) < 150
    assert first.radius < 250
    rows = result.basis.locations.rows  # all that goes to a worker
    assert np.array_equal(rows.xy, rows.xy.round(3))
    assert "alencar" not in f"{rows}{result}".lower()
    assert sum(note.startswith("Placed 240 rows by address") for note in result.notes) == 1


def test_vague_addresses_in_one_district_raise_no_false_alarms(reading):
    """Put at their district's middle, these cases would be a cluster every time."""
    alarms = 0
    for seed in range(20):
        random = np.random.default_rng(seed)
        people = streets.residents(random, 300).assign(status=["case", "control"] * 150)
        is_vague = (people["NM_BAIRRO"] == "SUDESTE") & (people["status"] == "case")
        people.loc[is_vague & (random.random(300) < 0.7), ["NM_LOGRADO", "NU_NUMERO"]] = ""
        table = people if seed % 2 else people[people["status"] == "case"]
        result = scan_table(table, reading=reading, replicates=19, seed=seed)
        alarms += any(one.p_value <= 0.05 for one in result.clusters)
    assert alarms <= 3  # of 20 at 5%, four or more have a chance of 1.6%


def test_plans_and_the_weekly_picture_get_each_cases_area(reading):
    table, areas = outbreak(), town.districts()
    named = table["NM_BAIRRO"].fillna("NORDESTE").value_counts()
    expected = named[["SAO JOSE", "SUDESTE", "NOROESTE", "NORDESTE"]].tolist()
    flowers = table["NM_LOGRADO"].str.contains("FLORES")
    table["NM_BAIRRO"] = table["NM_BAIRRO"].where(flowers, "")
    history = read_history(read_table(table, reading), areas, "bairro", None)
    assert np.bincount(history.area, history.cases).tolist() == expected
    picture = weekly_situation(table, areas=areas, area_key="bairro", reading=reading)
    assert any(note.startswith("Placed 240 rows by address") for note in picture.notes)


def test_own_coordinates_come_first_and_a_crowd_needs_its_house(reading):
    table = pd.DataFrame({"address": "Rua Jose de Alencar, 10", "cases": [5, 1], "controls": 1})
    table = table.assign(lon=[None, -35.9], lat=[None, -8.2])
    rows = scan_table(table, reading=reading, replicates=9).basis.locations.rows
    assert rows.xy.tolist() == [[-35.975, -8.27], [-35.9, -8.2]]
    with pytest.raises(InputError, match="row 0: it counts several people"):
        scan_table(table.assign(address="Rua Jose de Alencar"), reading=reading)
    with pytest.raises(InputError, match="lacks an address for --addresses"):
        scan_table(table.drop(columns="address"), reading=reading)


def test_the_command_reads_the_address_columns_of_e_sus(reading, tmp_path):
    columns = ["Logradouro", "Número (ou SN para Sem Número)", "Bairro", "status"]
    outbreak().iloc[:, :4].set_axis(columns, axis=1).to_csv(tmp_path / "a.csv", index=False)
    words = ["scan", tmp_path / "a.csv", "--addresses", reading.addresses, "--dry-run"]
    said = " ".join(CliRunner().invoke(app, list(map(str, words))).output.split())
    assert "86.7% at the house number, 13.3% at the nearest number" in said
