"""The night's weekly pictures: kept, written, served, backed up, and alerted of."""

import json
from datetime import date, timedelta
from unittest import mock

import pandas as pd
import pytest

from atalaia import Accounts, backup_city, restore_city, run_night
from atalaia.settings.home import Home
from atalaia.store import pictures
from atalaia.store.database import Database
from atalaia.workflows.night import pictures as night_pictures
from tests import town
from tests.receivers import free_port, webhook

SATURDAY = date(2024, 3, 9)  # the end of week 10


@pytest.fixture
def home(blank):
    """Twelve quiet weeks, but for Sudeste's last two."""
    areas = town.districts().assign(ds=["Sul", "Sul", "Norte", "Norte"])
    town.set_up(blank, areas, district_key="ds")
    town.configure(blank, risk={"layers": []}, nightly={"replicates": 99})
    counts = {(area, back): 1 for area in town.NAMES for back in range(12)}
    counts |= {("Sudeste", 0): 47, ("Sudeste", 1): 3}
    load_weeks(blank, counts)
    return blank


def load_weeks(home, counts):
    rows = [
        {"area": area, "date": SATURDAY - timedelta(7 * back), "cases": cases}
        for (area, back), cases in counts.items()
    ]
    town.load(home, "cases", rows)


def stored(home, day=None, syndrome="sindrome_gripal"):
    with Database(home.database_url).connect() as connection:
        return pictures.latest(connection, syndrome, day)


def level_alerts(home):
    found = town.query(home, "SELECT content FROM alert WHERE cause LIKE 'levels%' ORDER BY id")
    return [content for (content,) in found]


def test_a_picture_is_kept_written_served_and_backed_up(home, new_database, tmp_path):
    (made,) = run_night(home, day=SATURDAY + timedelta(15), out=tmp_path / "out").pictures
    picture = stored(home)
    assert picture == made.picture
    assert picture.notes[0].code == "night_picture.records_stop"
    assert (picture.as_of, picture.city.cases[-3:]) == (SATURDAY, (4, 6, 50))
    assert {one.name: one.cases[-1] for one in picture.districts} == {"Norte": 2, "Sul": 48}
    assert "Sudeste" in set(pd.read_csv(tmp_path / "out/situation/levels.csv")["name"])
    view = "SELECT district, year, week, level, incidence FROM published_levels WHERE cases > 1"
    assert town.query(home, view) == [("Sul", 2024, 10, "very_high", 470)]

    Accounts(home).add_staff("viewer", town.PASSWORD, "viewer")
    with town.serving(home) as client:
        assert client.get("/api/v1/situation").status_code == 401
        town.sign_in(client, "viewer")
        answer = client.get("/api/v1/situation").json()
        asked = ["syndrome=dengue", "day=2024-01-01", "day=soon", "syndrome=%00"]
        statuses = [client.get(f"/api/v1/situation?{one}").status_code for one in asked]
    assert (answer["city"]["cases"][-1], answer["last_attempt"]["status"]) == (50, "published")
    assert statuses == [404, 404, 422, 422]

    backup_city(tmp_path / "backup.zip", home)
    copy = Home(tmp_path / "copy", new_database())
    restore_city(tmp_path / "backup.zip", copy, key=home.key_file)
    assert (stored(copy), town.query(copy, view)) == (picture, town.query(home, view))
    run_night(copy, day=SATURDAY + timedelta(15))
    assert len(level_alerts(copy)) == 1


def test_a_change_of_level_is_told_once_and_only_by_the_latest_night(home):
    port = free_port()
    town.configure(home, alerts={"webhooks": [f"http://127.0.0.1:{port}/"]})
    with webhook(port) as posts:
        for back in (0, 0, 1, 7):
            assert run_night(home, day=SATURDAY - timedelta(back)).unsent == ()
    (post,) = [one for one in posts if one["kind"] == "level_changed"]
    assert post["subject"] == "Atalaia: change of level in week 10, Síndrome gripal"
    assert post["text"] == (
        "The run for 2024-03-09 shows a change of level in week 10 of 2024. Rose to very high: "
        "Sudeste. Rose to high: the whole city and Sul (district)."
    )
    assert set(post["changes"][0]) == {"kind", "key", "name", "before", "level"}
    # Friday's run did not replace Saturday's picture, and the week before has its own.
    assert town.query(home, "SELECT day FROM picture ORDER BY 1 DESC") == [
        (SATURDAY,),
        (SATURDAY - timedelta(7),),
    ]
    assert stored(home, SATURDAY - timedelta(1)).city.cases[-1] == 6
    assert town.query(home, "SELECT DISTINCT week FROM published_levels") == [(10,)]


def test_an_alert_is_in_the_citys_language_and_names_no_place_with_few_cases(home):
    home.settings_file.write_text(home.settings_file.read_text().replace('= "en"', '= "pt"'))
    run_night(home, day=SATURDAY - timedelta(14))
    load_weeks(home, {("Noroeste", 0): 4, ("Noroeste", 1): 40})
    (made,) = run_night(home, day=SATURDAY).pictures
    assert made.picture.areas[2].level == "very_high"
    (alert,) = level_alerts(home)
    assert "Noroeste" not in json.dumps(alert)
    assert "Sudeste" in alert["text"]
    assert "não são citados" in alert["text"]


def test_old_records_send_no_alert(home):
    (made,) = run_night(home).pictures
    assert (made.picture.areas[1].level, level_alerts(home)) == ("very_high", [])


def test_a_failure_holds_back_nothing_else(home, tmp_path):
    town.configure(home, nightly={"watch": ["dengue", "zika", "sindrome_gripal"]})
    town.query(home, "UPDATE official_case SET syndrome = 'sindrome_gripal'")
    (earlier := tmp_path / "situation" / "weeks.csv").parent.mkdir()
    earlier.write_text("of an earlier night")
    real = night_pictures.city_case_history

    def faulty(city, connection, syndrome, day):
        if syndrome == "dengue":
            raise KeyError("someone's record")
        return real(city, connection, syndrome, day)

    with mock.patch.object(night_pictures, "city_case_history", faulty):
        night = run_night(home, day=SATURDAY, out=tmp_path)
    assert [one.status for one in night.pictures] == ["failed", "too_little_data", "published"]
    assert town.query(home, "SELECT status FROM run") == [("published",)]
    assert not earlier.exists()
    assert (tmp_path / "situation" / "sindrome_gripal" / "weeks.csv").exists()
    with Database(home.database_url).connect() as connection:
        (failure,) = pictures.failures(connection, [night.id])
    assert failure.message == "An unexpected KeyError. The service's log has the details."
