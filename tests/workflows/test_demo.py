"""The demo's generated city gives the same zones whenever it is run."""

from atalaia import run_night
from atalaia.settings.home import Home
from atalaia.workflows.city import open_city
from atalaia.workflows.demo.live import set_up_demo_city
from atalaia.workflows.demo.records import generate_districts, generate_tracts
from atalaia.workflows.demo.weeks import load_records, watch_dengue
from tests import town


def zones_of_a_demo(home, day):
    set_up_demo_city(home)
    town.configure(home, risk={"layers": []})
    with open_city(home) as city, city.database.connect() as connection:
        load_records(city, connection, day)
    return run_night(home, day=day).analyses[0].result.zones


def test_two_runs_on_different_weekdays_give_the_same_zones(new_database, tmp_path):
    first, second = (
        zones_of_a_demo(Home(tmp_path / str(back), new_database()), town.today(back))
        for back in (1, 4)
    )
    assert first == second
    assert [(one.evidence, one.alarm) for one in first] == [
        ("rising", True),
        ("rising", True),
        ("doubtful", False),
    ]


def test_the_tracts_hold_the_districts_residents():
    districts = generate_districts()
    tracts = generate_tracts(districts)
    inner = tracts.set_geometry(tracts.representative_point()).sjoin(districts[["geometry"]])
    assert inner.groupby("index_right")["population"].sum().tolist() == list(
        districts["population"]
    )


def test_the_generated_dengue_fills_the_weekly_picture(blank):
    set_up_demo_city(blank)
    town.configure(blank, risk={"layers": []})
    with open_city(blank) as city, city.database.connect() as connection:
        watch_dengue(city, connection, city.settings.today())
    night = run_night(blank)
    picture = night.pictures[1].picture
    assert night.clusters == ()
    assert (len(picture.districts), len(picture.channel_years)) == (4, 5)
    assert len(picture.city.totals) == 6
    assert all([picture.city.nowcast, picture.city.forecast, picture.city.reproduction])
