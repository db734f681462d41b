"""Tables and line lists, read as histories of cases."""

from datetime import date, timedelta

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from atalaia.core.errors import InputError
from atalaia.ingest.reading import Reading
from atalaia.ingest.weekly.history import read_case_history

SUNDAY = date(2024, 1, 7)
AREAS = gpd.GeoDataFrame(
    {"code": ["2611606", "2604106"], "name": ["Recife", "Caruaru"]},
    geometry=[shapely.box(-35, -8, -34.9, -7.9), shapely.box(-34.9, -8, -34.8, -7.9)],
    crs=4326,
)


def on(*offsets):
    return [None if one is None else SUNDAY + timedelta(int(one)) for one in offsets]


def offsets(days):
    return [int(one - SUNDAY.toordinal()) if one else None for one in np.atleast_1d(days)]


def read(columns, **options):
    found = read_case_history(pd.DataFrame(columns), **options)
    return found.history, " ".join(found.account.notes())


def sums(history):
    return {name: values.sum() for name, values in history.totals.items()}


def people(days=70, late=(0, 1, 2, 3, 9)):
    pairs = [(day, day + one) for day in range(days) for one in late]
    return pd.DataFrame([on(*pair) for pair in pairs], columns=["onset", "notified"])


def test_sinan_gives_every_total_and_a_later_closure_opens_a_row_again():
    columns = {
        "ID_AGRAVO": "A90",
        "DT_SIN_PRI": on(0, 1, 2, 3),
        "DT_NOTIFIC": on(2, 2, 4, 4),
        "DT_DIGITA": on(5, None, 1, 9),
        "DT_ENCERRA": on(30, 30, 6, None),
        "CLASSI_FIN": [12, 5, 10, None],
        "EVOLUCAO": [2, 2, 1, None],
    }
    history, _ = read(columns)
    assert (offsets(history.known), offsets(history.as_of)) == ([5, 2, 4, 9], [9])
    told = {"notified": 4, "probable": 3, "confirmed": 2, "discarded": 1, "severe": 1, "dead": 1}
    assert sums(history) == told
    then = {"notified": 3, "probable": 3, "confirmed": 1, "discarded": 0, "severe": 0, "dead": 0}
    assert sums(read(columns, as_of=on(8)[0])[0]) == then


@pytest.mark.parametrize(
    ("columns", "totals"),
    [
        ({"cases": [5, -1]}, {"probable": 4}),
        ({"positive": [2, 3], "tested": 50}, {"probable": 5, "confirmed": 5}),
        ({"cases": 3, "deaths": [1, 0]}, {"probable": 6, "dead": 1}),
        (
            {"cases": [5, 2], "status": ["confirmed", "discarded"]},
            {"notified": 7, "probable": 5, "confirmed": 5, "discarded": 2},
        ),
    ],
)
def test_only_the_totals_that_a_table_tells(columns, totals):
    assert sums(read({"date": on(0, 7), **columns})[0]) == totals


@pytest.mark.parametrize("header", ["notified", "data_notificacao"])
def test_a_plain_date_may_have_a_day_of_notification(header):
    assert offsets(read({"date": on(0, 1), header: on(3, 5)})[0].known) == [3, 5]


def test_a_long_delay_stays_in_counts_and_is_a_slip_in_a_line_list():
    columns = {"onset": on(0, 210, 217), "notified": on(210, 203, 217)}
    counts, notes = read(columns | {"cases": 1})
    assert (offsets(counts.day), offsets(counts.known)) == ([0, 203, 217], [210, None, 217])
    assert (counts.is_weekly, offsets(counts.as_of)) == (True, [223])
    assert "onset is after it: 1." in notes
    assert offsets(read(columns)[0].day) == [210, 203, 217]


def test_rows_after_the_day_are_not_seen_at_all():
    known = pd.DataFrame({"date": on(0, 7, 14), "cases": 4, "area": "A", "disease": "dengue"})
    later = {"date": on(22, 23, 40_000), "cases": ["x", 1, 1], "area": "B", "disease": "zika"}
    history, notes = read(pd.concat([known, pd.DataFrame(later)]), as_of=on(20)[0])
    assert (history.is_weekly, history.places.keys, notes) == (True, ["A"], "")
    assert history.by_week().tolist() == [[4, 0]] * 3


def test_an_unfinished_week_of_a_weekly_table_is_not_used():
    history, notes = read({"date": on(0, 7, 14), "cases": 4}, as_of=on(16)[0])
    assert (offsets(history.as_of), history.cases.sum()) == ([13], 8)
    assert "last whole week" in notes


def test_a_stray_late_date_does_not_move_the_end():
    table = people()
    table = table[table["notified"] <= on(69)[0]]
    strays = pd.DataFrame({"onset": on(50, 400), "notified": on(415, 401)})
    history, notes = read(pd.concat([table, strays]))
    assert (offsets(history.as_of), history.cases.sum()) == ([69], len(table) + 1)
    assert "Check its year" in notes


def test_a_return_after_a_quiet_spell_is_no_stray():
    history, _ = read({"date": on(*range(0, 140, 7), 350, 357), "cases": 5})
    assert offsets(history.as_of) == [363]


def test_an_old_export_ends_at_its_last_onset_and_keeps_every_case():
    table = people(late=(0, 1, 2, 3, 9, 40, 200))
    found = read_case_history(table)
    assert (found.is_final, offsets(found.history.as_of)) == (True, [69])
    assert found.history.cases.sum() == len(table)


def test_an_export_that_is_not_yet_complete_is_used_as_it_stood():
    table = people(days=200, late=(0, 1, 2, 3, 60, 70))
    found = read_case_history(table[table["notified"] <= on(220)[0]])
    assert (found.is_final, offsets(found.history.as_of)) == (False, [199])
    assert offsets(found.history.known.max()) == [199]


@pytest.mark.parametrize(
    "places",
    [
        {"ibge": ["261160", "", "26", "260410"]},
        {"area": ["RECIFE", None, "Ignorado", "caruaru"]},
        {"lon": [-34.95, None, None, -34.85], "lat": [-7.95, None, None, -7.95]},
    ],
)
def test_a_row_with_no_area_counts_for_the_city(places):
    history, notes = read({"date": on(0, 1, 2, 3), **places}, areas=AREAS, area_key="code")
    assert history.by_week().tolist() == [[1, 1, 2]]
    assert "give no area: 2." in notes
    assert np.ptp(history.places.centres_m[:, 0]) == pytest.approx(11_000, rel=0.01)


def test_areas_without_polygons_take_their_last_population():
    columns = {"date": on(0, 7, 7), "area": ["Várzea", "VARZEA", "Boa Vista"], "cases": 1}
    places = read(columns | {"population": [90, 100, None]})[0].places
    assert places.keys == ["Boa Vista", "Várzea"]
    np.testing.assert_array_equal(places.populations, [np.nan, 100])


def test_several_diseases_are_pooled_only_on_request():
    columns = {"id_agravo": ["A90", "A92.0", "A90"], "dt_notific": on(0, 1, 2)}
    with pytest.raises(InputError, match=r"'chikungunya', 'dengue'\. Give --disease"):
        read(columns)
    with pytest.raises(InputError, match="Give --disease"):
        read(columns, disease="zika")
    assert read(columns, disease="dengue")[0].cases.sum() == 2
    assert read(columns, reading=Reading(ignore=["id_agravo"]))[0].cases.sum() == 3


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"date": pd.date_range("2023-01-01", periods=12, freq="MS"), "cases": 5}, "by month"),
        ({"area": ["A"], "cases": 5}, "lacks the column date, onset or notified"),
        ({"date": on(0, 0), "area": ["A", "Total"], "cases": 5}, "total of other rows"),
        ({"date": [""], "cases": 0}, "none of its rows is used"),
        ({"date": [], "cases": []}, "no rows"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        read(columns)


def test_real_files_keep_every_case(shared):
    data = shared / "data"
    path = data / "pernambuco_covid_daily_2020.csv"
    polygons = data / "pernambuco_municipalities.geojson"
    history = read_case_history(path, areas=polygons, area_key="ibge_code").history
    rows = pd.read_csv(path)
    assert sums(history) == {"probable": rows["newCases"].sum(), "dead": rows["newDeaths"].sum()}

    path = data / "recife_dengue_2024_reduced.csv"
    found = read_case_history(path, areas=data / "recife_bairros.geojson", area_key="bairro_nom")
    codes = pd.read_csv(path, sep=";")["classi_fin"]
    assert (found.disease, found.history.cases.sum()) == ("dengue", (codes != 5).sum())
    assert (found.history.area < 0).sum() == 5


def test_a_past_day_without_closing_dates_says_that_the_classes_are_final():
    columns = {"ID_AGRAVO": "A90", "DT_SIN_PRI": on(0, 1), "DT_NOTIFIC": on(2, 3)}
    columns["CLASSI_FIN"] = [5, 10]
    assert "final classification" in read(columns, as_of=on(8)[0])[1]
    assert "final classification" not in read(columns)[1]
    closed = columns | {"DT_ENCERRA": on(4, 30)}
    assert "final classification" not in read(closed, as_of=on(8)[0])[1]
