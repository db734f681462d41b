"""The commands forecast, nowcast and situation, on awkward tables."""

from datetime import date, timedelta

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from typer.testing import CliRunner

from atalaia import import_cases, weekly_situation
from atalaia.cli import app
from atalaia.core.errors import InputError
from tests.town import HOME

SUNDAY = date(2020, 1, 5)


def weekly(cases, first=SUNDAY, **columns):
    days = [first + timedelta(weeks=at) for at in range(len(cases))]
    return pd.DataFrame({"date": days, "cases": cases, **columns})


def delays(weeks=40, until=None):
    """Each week has 100 cases: 50 are notified in that week, 30 in the next and 20 in the third."""
    rows = [
        (SUNDAY + timedelta(weeks=week), SUNDAY + timedelta(weeks=week + late), cases)
        for week in range(weeks)
        for late, cases in enumerate((50, 30, 20))
        if week + late < (until or weeks)
    ]
    return pd.DataFrame(rows, columns=["onset", "notified", "cases"])


@pytest.fixture
def run(tmp_path):
    """Gives what the command printed, and the quantiles that it wrote."""

    def run(command, table, *words):
        table.to_csv(tmp_path / "table.csv", index=False)
        words = [command, tmp_path / "table.csv", "--out", tmp_path / "out", *words]
        done = CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        name = "nowcast.csv" if command == "nowcast" else "forecast.csv"
        rows = pd.read_csv(tmp_path / "out" / name, dtype={"location": str})
        bands = rows.pivot_table("value", ["location", "target_end_date"], "output_type_id")
        assert (bands.to_numpy() >= 0).all()
        assert (np.diff(bands.to_numpy()) >= 0).all()
        return done.output, bands

    return run


def ends(bands):
    return sorted(set(bands.index.get_level_values("target_end_date")))


def test_a_forecast_covers_every_polygon_and_shows_its_record(run, tmp_path):
    boxes = [shapely.box(-35 + at / 10, -8, -34.9 + at / 10, -7.9) for at in range(3)]
    columns = {"code": ["01", "02", "03"], "ds": ["N", "N", "S"], "population": 50_000}
    gpd.GeoDataFrame(columns, geometry=boxes, crs=4326).to_file(tmp_path / "areas.geojson")
    rng = np.random.default_rng(1)
    table = pd.concat([weekly(rng.poisson(n, 70), area=a) for a, n in (("01", 20), ("02", 80))])
    words = ["--areas", tmp_path / "areas.geojson", "--area-key", "code", "--district-key", "ds"]
    said, bands = run("forecast", table, *words, "--disease", "dengue")
    assert ends(bands) == ["2021-05-15", "2021-05-22", "2021-05-29", "2021-06-05"]
    assert bands[0.5].groupby("location").mean().tolist() == pytest.approx([20, 80, 0], 0.2, 1)
    assert "assuming no change" in said
    assert {"N", "S"} < set(pd.read_csv(tmp_path / "out/forecast_totals.csv")["location"])


def test_a_short_series_gets_a_message_and_still_has_a_situation(run, tmp_path):
    with pytest.raises(InputError, match=r"^A forecast needs at least"):
        run("forecast", weekly([3, 5]))
    assert not (tmp_path / "out").exists()
    assert "How many cases? 5" in run("situation", weekly([3, 5]))[0]


def test_one_area_with_a_long_run_of_zeros(run):
    table = weekly([30] * 10 + [0] * 60, area="Centro")
    table.loc[7:9, "cases"] = [8, 3, 1]
    _, bands = run("forecast", table)
    assert ends(bands)[0] == "2021-05-15"
    assert bands.loc["Centro"][0.5].max() < 1
    with pytest.raises(InputError, match=r"^There is no forecast, because the records do not"):
        run("forecast", table[:10], "--as-of", "2021-05-08")


def test_a_missing_week_and_a_negative_correction(run):
    said, bands = run("forecast", weekly([40] * 20 + [-7] + [40] * 19).drop(index=10))
    assert "as their count is negative: 1." in said
    assert bands[0.5].tolist() == pytest.approx([40] * 4, rel=0.3)


def test_a_table_that_ends_mid_week_is_not_read_as_a_fall(run):
    table = pd.DataFrame({"date": pd.date_range(SUNDAY, "2020-10-06"), "cases": 10})
    _, bands = run("forecast", table)
    assert bands[0.5].tolist() == pytest.approx([70] * len(bands), rel=0.2)


@pytest.mark.parametrize(
    ("weeks", "first_end"), [("epidemiological", "2021-01-02"), ("iso", "2021-01-03")]
)
def test_2020_has_a_week_53(run, weeks, first_end):
    said, bands = run("forecast", weekly([20] * 51, first=date(2020, 1, 8)), "--weeks", weeks)
    assert ends(bands)[0] == first_end
    assert "W53/2020" in said
    assert "W1/2021" in said


def test_a_nowcast_completes_the_last_weeks_whatever_came_before_onset(run):
    early = pd.DataFrame({"onset": [date(2020, 9, 6)], "notified": date(2020, 6, 7), "cases": 90})
    said, bands = run("nowcast", pd.concat([delays(), early]))
    assert ends(bands)[-4:] == ["2020-09-19", "2020-09-26", "2020-10-03", "2020-10-10"]
    assert bands[0.5].tolist()[-4:] == pytest.approx([100] * 4, rel=0.1)
    assert "as onset is after it: 1." in said
    assert "50 so far" in said
    assert "uncorrected counts" in said


def test_a_nowcast_of_an_old_export_is_its_final_counts(run):
    table = pd.concat([delays(until=50), delays(1).assign(notified=date(2020, 11, 1), cases=1)])
    said, bands = run("nowcast", table)
    assert ends(bands)[-1] == "2020-10-10"
    assert (bands.to_numpy() == 100).all()
    assert "taken as complete" in said


@pytest.mark.parametrize(
    ("command", "table", "words", "message"),
    [
        ("nowcast", weekly([9] * 9), "", "shows no delay"),
        ("nowcast", delays(2), "", "too few weeks"),
        ("nowcast", delays(), "--as-of 2019-01-01", "none of its rows was known"),
        ("nowcast", delays(), "--as-of 9999-12-31", "in the future"),
        ("forecast", weekly([9]), "--district-key ds", "--district-key needs --areas"),
        ("situation", weekly([9]), "--disease measles", "must be one of .*dengue"),
        ("situation", weekly([9]), "--serial-interval 0 2", "--serial-interval: mean_days"),
        ("situation", weekly([9]), "--count confirmed", "does not tell which cases are confirmed"),
        ("situation", weekly([9]), "--leave-out-year 24", "leave_out_years"),
    ],
)
def test_what_cannot_be_answered_gets_a_message(run, command, table, words, message):
    with pytest.raises(InputError, match=message):
        run(command, table, *words.split())


def test_every_option_reaches_the_picture():
    table = weekly([30] * 260, first=date(2015, 1, 4), id_agravo="A92.0")
    assert weekly_situation(table[-20:]).serial_interval.mean_days == 14
    picture = weekly_situation(
        table, channel="mean", leave_out_years=[2016], serial_interval=(5, 2), count="notified"
    )
    assert (picture.channel_form, picture.channel_years) == ("mean", (2015, 2017, 2018))
    assert (picture.counted, picture.serial_interval.mean_days) == ("notified", 5)
    with pytest.raises(TypeError, match="area_keys"):
        weekly_situation(table, area_keys="code")


def test_without_a_table_the_situation_is_the_citys(home, tmp_path, monkeypatch):
    monkeypatch.setenv("ATALAIA_DATABASE_URL", home.database_url)
    with pytest.raises(InputError, match="no official case"):
        weekly_situation(home=home)
    with pytest.raises(InputError, match="need a TABLE"):
        weekly_situation(home=home, area_key="code")
    days = pd.date_range(SUNDAY, periods=70).repeat(2)
    cases = pd.DataFrame({"id": range(140), "date": days, **HOME})
    cases.to_csv(tmp_path / "cases.csv", index=False)
    import_cases(tmp_path / "cases.csv", home)
    words = ["situation", "--home", home.folder, "--as-of", "2020-03-08", "--weeks", "iso"]
    done = CliRunner().invoke(app, [*map(str, words), "--out", str(tmp_path / "out")])
    assert "(2020-02-24 to 2020-03-01)" in done.output
    assert "How many cases? 14" in done.output
    assert (tmp_path / "out/situation.html").stat().st_size
