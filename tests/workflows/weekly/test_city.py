"""A city's records as a case history. The expected counts are worked out by hand from the rows."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from atalaia import Accounts, init_city
from atalaia.core.errors import TooLittleDataError
from atalaia.settings.home import Home
from atalaia.workflows.city import open_city
from atalaia.workflows.weekly.city import city_case_history
from tests import town
from tests.town import today

SUNDAY = date(2024, 3, 3)


@pytest.fixture(scope="module")
def city(new_database, tmp_path_factory):
    """Nordeste is in the city, but is not one of its areas."""
    made = Home(tmp_path_factory.mktemp("weekly") / "city", new_database())
    town.set_up(made)
    town.query(made, "DELETE FROM area WHERE key = 'Nordeste'")
    Accounts(made).add_feed("lab")
    return made


@pytest.fixture
def home(city):
    town.query(city, "TRUNCATE official_case CASCADE")
    return city


def on(days):
    return SUNDAY + timedelta(days)


def history(home, day, syndrome="sindrome_gripal"):
    with open_city(home) as city, city.database.connect() as connection:
        return city_case_history(city, connection, syndrome, day)


def totals(found):
    return {name: values.sum() for name, values in found.totals.items()}


def test_nothing_later_reaches_an_earlier_day(home):
    names = ["id", "onset", "notified", "entered", "settled", "result", "dead"]
    rows = [
        ("early", on(0), on(1), on(2), on(3), "positive", "no"),
        ("discarded later", on(0), on(1), on(2), on(9), "negative", "no"),
        ("died later", on(0), on(1), on(2), on(9), "positive", "yes"),
        ("entered later", on(0), on(1), on(8), None, "", "no"),
        ("notified later", on(0), on(7), None, None, "", "no"),
    ]
    town.load(home, "cases", pd.DataFrame(rows, columns=names).assign(area="Sudeste"))
    then, now = history(home, on(5)), history(home, on(9))
    assert totals(then) == {"notified": 3, "probable": 3, "confirmed": 1, "discarded": 0, "dead": 0}
    assert totals(now) == {"notified": 5, "probable": 4, "confirmed": 2, "discarded": 1, "dead": 1}
    assert (now.known - now.day).tolist() == [2, 7, 8]
    with pytest.raises(TooLittleDataError, match="no official case"):
        history(home, on(1))


def test_a_feed_is_known_on_arrival_and_its_backlog_tells_of_no_delay(home):
    rows = [{"id": day, "date": on(day), "area": "Sudeste"} for day in (0, 1, 2)]
    town.load(home, "cases", rows, source="lab")
    arrive = "UPDATE official_case SET received_on = CASE WHEN day = %s THEN %s ELSE %s END"
    town.query(home, arrive, on(2), on(6), on(4))
    assert history(home, on(5)).cases.sum() == 2
    assert history(home, on(6)).known.tolist() == [0, 0, on(6).toordinal()]


def test_a_person_counts_once_for_each_illness(home):
    tests = [(-400, "positive"), (0, "negative"), (4, "positive"), (20, "positive")]
    rows = [{"id": day, "date": on(day), "result": result} for day, result in tests]
    town.load(home, "cases", pd.DataFrame(rows).assign(participant="Ana", area="Sudeste"))
    found = history(home, on(20))
    assert (found.day - SUNDAY.toordinal()).tolist() == [-400, 4]
    assert totals(found) == {"notified": 2, "probable": 2, "confirmed": 2, "discarded": 0}


def test_points_fall_in_their_area_or_in_the_city_alone(home):
    places = [(-36, -8.3), (-35.96, -8.3), (-35.96, -8.3), (-35.96, -8.26), (-35.92, -8.26)]
    rows = pd.DataFrame(places, columns=["lon", "lat"]).assign(date=SUNDAY, symptoms="fever;cough")
    other = rows.assign(symptoms="fever;rash;nausea")[:1]
    town.load(home, "cases", pd.concat([rows, other]))
    found = history(home, SUNDAY)
    assert found.by_week().tolist() == [[1, 2, 0, 1]]
    assert set(found.totals) == {"notified", "probable"}
    # Neighbouring squares are 0.04 degrees apart.
    assert np.linalg.norm(np.subtract(*found.places.centres_m[:2])) == pytest.approx(4400, rel=0.01)
    assert history(home, SUNDAY, "dengue").by_week().tolist() == [[1, 0, 0, 0]]


def test_a_city_with_no_areas_has_only_its_total(blank):
    init_city(blank, boundary=town.districts(), timezone=town.TIMEZONE)
    town.load(blank, "cases", town.scattered(np.random.default_rng(0), 9, "c"))
    assert history(blank, today()).by_week().tolist() == [[9]]


def test_loading_an_export_again_fills_the_new_columns(home):
    rows = pd.DataFrame({"date": [on(0), on(0), on(1)], "area": "Sudeste", "cases": [7, 3, 5]})
    town.load(home, "cases", rows)
    ids = town.query(home, "SELECT id FROM official_case ORDER BY day")
    fuller = rows.assign(severe=[2, 1, 0], dead=[1, 0, -1], entered=on(3))
    loaded = town.load(home, "cases", fuller)
    assert (loaded.stored, loaded.corrected) == (0, 2)
    assert "Negative counts of the severe or the dead, not used: 1." in loaded.notes
    assert town.load(home, "cases", rows).corrected == 0
    assert town.query(home, "SELECT id FROM official_case ORDER BY day") == ids
    stored = town.query(home, "SELECT severe, dead, entered_on FROM official_case ORDER BY day")
    assert stored == [(3, 1, on(3)), (0, None, on(3))]


@pytest.mark.parametrize("silent_days", [3, 60])
def test_days_that_are_not_loaded_are_not_days_without_cases(home, silent_days):
    days = [today(silent_days + back) for back in range(30)]
    town.load(home, "cases", pd.DataFrame({"date": days, "area": "Sudeste", "cases": 9}))
    town.load(home, "cases", [{"date": today(), "area": "Sudeste", "syndrome": "zika"}])
    assert history(home, today()).as_of == today(silent_days).toordinal()


def test_a_rare_disease_can_have_weeks_without_cases(home):
    town.load(home, "cases", [{"date": today(200), "area": "Sudeste", "syndrome": "zika"}])
    assert history(home, today(), "zika").as_of == today(200).toordinal()
    assert history(home, today(150), "zika").as_of == today(150).toordinal()
    town.load(home, "cases", [{"date": today(2), "area": "Sudeste"}])
    assert history(home, today(), "zika").as_of == today(2).toordinal()


def test_weekly_counts_stand_for_whole_weeks(home):
    mondays = [on(1 - 7 * back) for back in range(10)]
    town.load(home, "cases", pd.DataFrame({"date": mondays, "area": "Sudeste", "cases": 40}))
    for day, last, weeks in ((3, -1, 9), (6, 6, 10), (30, 6, 10)):
        found = history(home, on(day))
        assert (found.is_weekly, found.as_of) == (True, on(last).toordinal())
        assert found.by_week().sum(axis=1).tolist() == [40] * weeks
