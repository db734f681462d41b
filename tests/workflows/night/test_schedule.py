from datetime import UTC, date, datetime, time

import pytest

from atalaia.settings.model import Nightly, Settings
from atalaia.workflows.night.schedule import missed_nights
from tests import town

RECIFE = Settings(timezone="America/Recife")  # UTC-3, and the run is at 02:00


def utc(day, hour, minute=0, month=5):
    return datetime(2024, month, day, hour, minute, tzinfo=UTC)


@pytest.mark.parametrize(
    ("now", "since", "started", "missed"),
    [
        (utc(10, 4, 59), utc(9, 12), {}, []),
        (utc(10, 5), utc(9, 12), {}, [10]),
        (utc(10, 15), utc(10, 12), {}, []),  # the city is newer than the night
        (utc(10, 15), utc(9, 12), {10: utc(10, 5)}, []),
        (utc(10, 15), utc(9, 12), {10: utc(10, 4)}, [10]),  # a run by hand, before it was due
        (utc(11, 1), utc(7, 12), {9: utc(9, 5)}, [10, 8]),
        (utc(30, 15), utc(1, 12), {}, [30, 29, 28, 27, 26, 25, 24]),
    ],
)
def test_missed_nights(now, since, started, missed):
    started = {date(2024, 5, day): moment for day, moment in started.items()}
    assert [day.day for day in missed_nights(now, RECIFE, since, started)] == missed


def test_a_time_that_the_clocks_skip_still_comes():
    settings = Settings(timezone="America/New_York", nightly=Nightly(at=time(2, 30)))
    since = utc(9, 12, month=3)
    assert missed_nights(utc(10, 7, 29, month=3), settings, since, {}) == []
    assert missed_nights(utc(10, 7, 30, month=3), settings, since, {}) == [date(2024, 3, 10)]


def test_serve_makes_up_missed_nights_while_the_api_answers(home):
    town.load_outbreak(home)
    town.configure(home, nightly={"at": time(0)})
    town.query(home, "UPDATE city SET created_at = now() - interval '2 days'")
    published = "SELECT day FROM run WHERE status = 'published' ORDER BY id"
    with town.holding(home, "LOCK analysis IN SHARE MODE") as release, town.serving(home) as client:
        town.wait_for(lambda: town.someone_waits(home))  # the run, which cannot finish
        assert town.report(client, town.enrol(client)).status_code == 201
        release()
        town.wait_for(lambda: len(town.query(home, published)) == 2)
        assert client.get("/api/v1/zones").json()["run"]["day"] == str(town.today())
    assert town.query(home, published) == [(town.today(),), (town.today(1),)]
