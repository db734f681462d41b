import io
from datetime import date, timedelta

import pandas as pd

from atalaia.report.situation.files import TABLES
from tests.report.situation.pictures import NASTY, WEEKS, around, picture, place


def table(name, **changes):
    return pd.read_csv(io.StringIO(TABLES[name](picture(**changes))), dtype={"location": str})


def medians(rows, location):
    own = rows[(rows.location == location) & (rows.output_type_id == 0.5)]
    return own[["horizon", "target_end_date", "value"]].to_numpy().tolist()


def test_a_forecast_has_the_hubs_columns_and_only_the_areas():
    rows = table("forecast.csv")
    assert " ".join(rows) == (
        "reference_date location horizon target_end_date output_type output_type_id value"
    )
    assert (set(rows.reference_date), len(rows)) == ({"2024-05-04"}, 3 * 4 * 9)
    assert medians(rows, "007") == [
        [1, "2024-05-11", 70],
        [2, "2024-05-18", 80],
        [3, "2024-05-25", 90],
        [4, "2024-06-01", 100],
    ]
    totals = table("forecast_totals.csv")
    assert set(zip(totals.location, totals.kind, strict=True)) == {
        ("total", "city"),
        ("North", "district"),
    }


def test_an_open_week_is_horizon_zero():
    city = place(forecast=tuple(map(around, range(10, 15))))
    rows = table("forecast.csv", city=city, areas=(), latest=WEEKS[-2], as_of=date(2024, 4, 30))
    assert [one[0] for one in medians(rows, "total")] == [0, 1, 2, 3, 4]
    assert medians(rows, "total")[0] == [0, "2024-05-04", 10]


def test_with_no_areas_the_nowcast_has_each_week_once():
    rows = table("nowcast.csv", areas=())
    assert len(rows) == 3 * 9
    assert medians(rows, "total") == [
        [-2, "2024-04-20", 30],
        [-1, "2024-04-27", 41],
        [0, "2024-05-04", 60],
    ]


def test_iso_weeks_end_on_sunday():
    mondays = tuple(one + timedelta(1) for one in WEEKS)
    iso = {"system": "iso", "weeks": mondays, "latest": mondays[-1]}
    assert set(table("nowcast.csv", **iso).reference_date) == {"2024-05-05"}
    assert table("weeks.csv", **iso).week.tolist()[:8] == [n.isocalendar().week for n in mondays]


def test_the_weeks_keep_reported_and_corrected_cases_apart():
    rows = table("weeks.csv", missing=WEEKS[:1])
    city = rows[rows.kind == "city"]
    assert city.incomplete.tolist() == [False] * 6 + [True] * 2
    assert city.corrected.dropna().tolist() == [41, 60]
    wanted = ["year", "week", "notified", "cases", "incidence_per_100000", "corrected_high"]
    assert city.iloc[-1][wanted].tolist() == [2024, 18, 30, 15, 30, 63]
    assert city.iloc[0][["cases", "channel_high"]].isna().all()
    assert "severe" not in rows
    assert rows[rows.location == "empty"].incidence_per_100000.isna().all()


def test_levels_are_of_the_week_that_was_judged_and_names_are_no_formulas():
    area = table("levels.csv", level_week=WEEKS[5]).set_index("location").loc["007"]
    assert area[["week", "cases", "level", "direction"]].tolist() == [16, 30, "high", "rising"]
    assert area["name"] == f"'{NASTY}"
