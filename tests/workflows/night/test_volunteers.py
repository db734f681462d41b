"""What one person can do to a night by enrolling many times, through the real API.

Each test first shows that the false reports do mislead the study's own scan.
"""

import itertools
from contextlib import contextmanager
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import shapely
from fastapi.testclient import TestClient

from atalaia import run_night
from atalaia.store.database import Database
from atalaia.store.window import read_window
from atalaia.web.api.app import create_app
from atalaia.workflows.city import open_city
from tests import town
from tests.town import EAST, HOME, NORTH, SOUTH, WEST, today

SPOT = shapely.Point(*HOME.values())
BLOCK = SPOT.buffer(0.002).bounds
WEST_HALF = (WEST, SOUTH, -35.98, NORTH)
ILL = ["fever", "cough"]


@pytest.fixture(params=["populations", "nothing else"])
def known(request):
    """What the city has to compare its cases with, beside volunteers. It has no past."""
    return request.param


@pytest.fixture
def city(blank, known):
    areas = town.districts()
    town.set_up(blank, areas if known == "populations" else areas.drop(columns="population"))
    town.configure(blank, risk={"layers": []})
    return blank


@contextmanager
def api(home):
    """With fixed tokens, so that the masks are the same each time."""
    tokens = (f"token-{number}" for number in itertools.count(town.count(home, "participant")))
    with (
        open_city(home) as opened,
        opened.database.pooled(),
        mock.patch("atalaia.store.access.new_token", side_effect=tokens),
        TestClient(create_app(opened, lambda: None)) as client,
    ):
        yield client


def enrol_many(home, count, box=(WEST, SOUTH, EAST, NORTH), **fields):
    places = town.scattered(np.random.default_rng(9), count, "", box)[["lon", "lat"]]
    with api(home) as client:
        for place in places.to_dict("records"):
            assert town.report(client, town.enrol(client), **place | fields).status_code == 201


def enrol_by_area(home, count, area="Sudeste", **fields):
    enrol_many(home, count, lon=None, lat=None, area=area, **fields)


def load_town(home, cases, controls, planted=0):
    random = np.random.default_rng(1)
    people = [town.scattered(random, cases, "c"), town.scattered(random, planted, "o", BLOCK)]
    town.load(home, "cases", pd.concat(people))
    if controls:
        town.load(home, "reports", town.as_well(town.scattered(random, controls, "p")))


def scan(home):
    return run_night(home).analyses[0].result


def public_zones(home):
    with api(home) as client:
        features = client.get("/api/v1/zones").json()["features"]
    return [shapely.geometry.shape(one["geometry"]) for one in features]


def assert_only_doubtful(home, result):
    assert {(zone.evidence, zone.alarm) for zone in result.zones} == {("doubtful", False)}
    assert public_zones(home) == []


def test_a_zone_survives_fifty_newcomers_who_are_well_in_it(city, known):
    load_town(city, 60, 300, planted=22)
    before = run_night(city)
    first = before.analyses[0].result.zones[0]
    assert (first.p_value, first.alarm, first.geometry.contains(SPOT)) == (0.001, True, True)

    enrol_many(city, 50, BLOCK)
    after = run_night(city)
    result = after.analyses[0].result
    assert after.analyses[0].inputs["controls"] == 350
    assert not any(cluster.significant for cluster in result.clusters)
    first = result.zones[0]
    assert (first.alarm, first.geometry.contains(SPOT)) == (True, True)
    assert first.evidence == ("high" if known == "populations" else "unchecked")
    assert any(zone.contains(SPOT) for zone in public_zones(city))
    followed = {one.id: one.state for one in after.clusters}
    assert followed[before.clusters[0].id] != "ended"


def test_newcomers_who_are_well_elsewhere_raise_no_alarm(city):
    load_town(city, 300, 150)
    assert scan(city).zones == ()
    enrol_many(city, 120, WEST_HALF)
    result = scan(city)
    assert result.clusters[0].p_value < 0.01
    assert_only_doubtful(city, result)


def test_newcomers_who_say_that_they_are_ill_raise_no_alarm(city):
    town.configure(city, nightly={"comparison": "official_and_symptomatic"})
    load_town(city, 60, 300)
    assert scan(city).zones == ()
    enrol_many(city, 15, BLOCK, symptoms=ILL)
    result = scan(city)
    assert (result.clusters[0].p_value, result.clusters[0].geometry.contains(SPOT)) == (0.001, True)
    assert_only_doubtful(city, result)
    assert "confirmed" not in {zone.population_check for zone in result.zones}


@pytest.mark.parametrize("lacking", ["controls", "cases"])
def test_newcomers_alone_raise_no_alarm(city, lacking):
    """Without them there is too little to scan, so no second scan can speak against them."""
    if lacking == "controls":
        load_town(city, 300, 0)
        enrol_many(city, 60, WEST_HALF)
    else:
        town.configure(city, nightly={"comparison": "official_and_symptomatic"})
        load_town(city, 3, 300)
        enrol_many(city, 15, BLOCK, symptoms=ILL)
    result = scan(city)
    assert result.clusters[0].p_value == 0.001
    assert_only_doubtful(city, result)


def test_participants_with_only_an_area_leave_the_scan_as_it_was(city):
    def clusters(result):
        return [(one.geometry, one.cases, one.llr, one.p_value) for one in result.clusters]

    load_town(city, 60, 20, planted=60)
    before = scan(city)
    enrol_by_area(city, 26)  # they are now most of the participants
    (after,) = run_night(city).analyses
    assert (after.inputs["precision"], after.inputs["controls"]) == ("points", 20)
    assert clusters(after.result) == clusters(before)
    assert "Participants left out for giving only an area: 26." in after.result.notes


def test_everyone_is_scanned_by_area_only_where_points_cannot_be(home):
    def scanned():
        inputs = run_night(home).analyses[0].inputs
        return inputs["precision"], inputs["controls"]

    town.configure(home, risk={"layers": []})
    load_town(home, 60, 4)
    enrol_by_area(home, 10)
    assert scanned() == ("areas", 14)
    enrol_many(home, 1)
    assert scanned() == ("points", 5)
    town.load(home, "cases", [{"id": "vague", "area": "Sudeste", "date": today()}])
    assert scanned() == ("areas", 15)


def test_uneven_participation_is_doubtful_wherever_that_can_be_told(city, known):
    load_town(city, 300, 150)
    enrol_many(city, 120, WEST_HALF)  # a campaign in the west
    assert_only_doubtful(city, scan(city))

    town.query(city, "UPDATE participant SET enrolled_on = enrolled_on - 14, in_burst = false")
    result = scan(city)
    assert result.clusters[0].p_value < 0.01
    if known == "nothing else":
        # Nothing here can tell it from an outbreak, so the zone says what to load.
        assert (result.zones[0].evidence, result.zones[0].alarm) == ("unchecked", True)
        assert "load residents, earlier weeks of cases" in result.zones[0].reason
        earlier = town.scattered(np.random.default_rng(2), 900, "e")
        town.load(city, "cases", earlier.assign(date=[today(14 + n % 42) for n in range(900)]))
        result = scan(city)
    assert_only_doubtful(city, result)


def established(home, days_later, **options):
    """Who is established on a night some days from now."""
    with Database(home.database_url).connect() as connection:
        people = read_window(connection, today(), today(-days_later), **options).participants
    return set(people.loc[people["established"], "person"])


def test_newcomers_are_established_little_by_little(home):
    town.configure(home, server={"enrolments_before_burst": 110})
    enrol_many(home, 110)
    nights = [established(home, days) for days in range(16)]
    assert [len(nights[days]) for days in (0, 3, 14, 15)] == [0, 0, 110, 110]
    assert all(earlier < later for earlier, later in itertools.pairwise(nights[3:15]))
    assert established(home, 9, as_of=today(-9)) == nights[9]  # a replay
    assert established(home, 7, night=today(-9)) == nights[9]  # an analysis with a lag

    town.load(home, "reports", [{"participant": "p", "date": today(), "symptoms": "", **HOME}])
    assert len(established(home, 0)) == 1


def test_a_burst_is_established_late_and_only_if_it_keeps_reporting(home):
    def report_again(days_later):
        copy = "SELECT participant, %s, symptoms, geom FROM report WHERE day = %s"
        insert = f"INSERT INTO report (participant, day, symptoms, geom) {copy}"
        town.query(home, insert, today(-days_later), today())

    enrol_many(home, 50)
    assert len(established(home, 14)) == 20
    for days_later in (1, 1, 2, 3, 4, 5, 6, 7, 8, 70):
        report_again(days_later)
    assert [len(established(home, days)) for days in (69, 70)] == [20, 50]
    report_again(9)
    assert [len(established(home, days)) for days in (29, 60)] == [20, 50]
    assert 20 < len(established(home, 45)) < 50
