import json
import re
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from zoneinfo import ZoneInfo

import httpx
import pytest
from limits import RateLimitItemPerSecond

from atalaia import Accounts
from atalaia.settings.home import Home
from atalaia.web.api.bursts import Bursts
from atalaia.web.api.context import Limiter
from tests import town
from tests.town import HOME, enrol, report, today


def test_a_report_is_stored_masked_with_its_answers(client, home):
    participant = enrol(client)
    answers = {"contact_with_case": True, "sought_care": False, "elderly_at_home": True}
    answers |= {"age_band": "30-39", "onset": str(today(2)), "symptoms": ["fever", "cough"]}
    assert report(client, participant, **answers).status_code == 201
    assert report(client, participant, **answers).status_code == 201
    rows = town.query(home, "SELECT to_json(r) FROM report r")
    assert (answers | {"symptoms": ["cough", "fever"], "day": str(today())}).items() <= rows[0][
        0
    ].items()
    assert rows[0][0]["geom"] == rows[1][0]["geom"]
    distance = "SELECT ST_Distance(geom::geography, ST_Point(%s, %s)::geography) FROM report"
    assert 0 < town.query(home, distance, *HOME.values())[0][0] <= 250
    assert town.query(home, "SELECT consent_version FROM participant") == [("2024-a",)]


def test_a_report_may_name_its_area(client, home):
    assert report(client, enrol(client), lat=None, lon=None, area="sao jose").status_code == 201
    assert town.query(home, "SELECT area_id, geom FROM report") == [(0, None)]


def test_two_reports_a_day_even_at_once(client, home):
    with ThreadPoolExecutor(12) as pool:
        for _ in range(5):
            answers = list(pool.map(report, [client] * 12, [enrol(client)] * 12))
            assert sorted(answer.status_code for answer in answers) == [201] * 2 + [429] * 10
    assert town.count(home, "report") == 10


def test_the_limit_ends_with_the_local_day(client, home):
    participant = enrol(client)
    *_, third = (report(client, participant) for _ in range(3))
    now = datetime.now(ZoneInfo(town.TIMEZONE))
    left = 86_400 - 3600 * now.hour - 60 * now.minute - now.second
    assert int(third.headers["Retry-After"]) == pytest.approx(left, abs=60)
    town.query(home, "UPDATE report SET day = day - 1")
    assert report(client, participant).status_code == 201


def test_a_retry_is_stored_once(client, home):
    participant, other = enrol(client), enrol(client)
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: report(client, participant, "first"), range(8)))
    assert sorted(answer.json()["repeated"] for answer in answers) == [False] + [True] * 7
    assert report(client, other, "first").json() == {"repeated": False}
    assert report(client, participant, "second").status_code == 201
    assert report(client, participant, "first").status_code == 201  # not the day's third
    assert town.count(home, "report") == 3


def test_withdrawal_erases_one_participant(client, home):
    leaves, stays = enrol(client), enrol(client)
    report(client, leaves), report(client, stays)
    assert client.delete("/api/v1/participants/me", headers=leaves).status_code == 204
    assert town.count(home, "participant") == town.count(home, "report") == 1
    for headers in (leaves, {}, {"Authorization": "Bearer"}, {"Authorization": b"Bearer \xff"}):
        assert report(client, headers).status_code == 401
        assert client.delete("/api/v1/participants/me", headers=headers).status_code == 401


@pytest.mark.parametrize("body", [{}, {"consent": False}, {"consent": "yes"}, {"consent": 1}])
def test_nobody_enrols_without_consent(client, home, body):
    answer = client.post("/api/v1/participants", json=body)
    assert (answer.status_code, answer.json()["field"]) == (422, "consent")
    outdated = client.post("/api/v1/participants", json={"consent": True, "consent_version": "1"})
    assert (outdated.status_code, outdated.json()["field"]) == (409, "consent_version")
    assert town.count(home, "participant") == 0


def body(**fields):
    return json.dumps({**HOME, "symptoms": [], **fields})


BAD_REPORTS = {
    "nan": (body(lat=float("nan")), 422, "lat"),
    "infinite": (body(lon=float("inf")), 422, "lon"),
    "huge": (body(lat=10**400), 422, "lat"),
    "boolean": (body(lat=True), 422, "lat"),
    "half a position": (body(lon=None), 422, "lon"),
    "far": (body(lon=2.35, lat=48.85), 422, "lat"),
    "swapped": (body(lon=HOME["lat"], lat=HOME["lon"]), 422, "lat"),
    "unknown area": (body(lon=None, lat=None, area="Rua 35.97123\0"), 422, "area"),
    "unknown symptom": (body(symptoms=["fever", "sneezes"]), 422, "symptoms"),
    "not a list": (body(symptoms="fever"), 422, "symptoms"),
    "half a character": (body(symptoms=["\ud800"]), 422, "symptoms[0]"),
    "no symptoms": (json.dumps(HOME), 422, "symptoms"),
    "future onset": (body(onset=str(today(-1))), 422, "onset"),
    "number for a day": (body(onset=0), 422, "onset"),
    "own date": (body(date=str(today(-1))), 422, "date"),
    "a name": (body(name="Generated Person"), 422, "name"),
    "age": (body(age_band="36"), 422, "age_band"),
    "nested": (body(symptoms="X").replace('"X"', "[" * 200 + "]" * 200), 422, "symptoms[0]"),
    "deeply nested": ("[" * 7000 + "]" * 7000, 400, "body"),
    "oversized": (body(area="x" * 20_000), 413, "body"),
    "cut short": (body()[:-5], 422, "body"),
    "not utf-8": (b'{"area": "\xff"}', 400, "body"),
    "empty": ("", 422, "body"),
}


@pytest.mark.parametrize("fault", BAD_REPORTS)
def test_a_bad_report_names_its_field_and_stores_nothing(client, home, fault):
    content, status, field = BAD_REPORTS[fault]
    headers = enrol(client) | {"Content-Type": "application/json"}
    answer = client.post("/api/v1/reports", content=content, headers=headers)
    assert (answer.status_code, answer.json()["field"]) == (status, field)
    assert field in answer.json()["message"]
    assert "97123" not in answer.text
    assert town.count(home, "report") == 0


def test_a_body_of_undeclared_length_is_limited_too(client):
    answer = client.post("/api/v1/participants", content=(b" " * 1000 for _ in range(40)))
    assert answer.status_code == 413


def test_a_burst_is_marked_and_shown_to_staff_and_no_address_is_kept(new_database, tmp_path):
    home = Home(tmp_path / "city", new_database())
    town.set_up(home)
    limits = {"enrolments_before_burst": 2, "enrolments_an_hour": 5}
    town.configure(home, server={"trusted_proxies": ["127.0.0.1"], **limits})
    Accounts(home).add_staff("viewer", town.PASSWORD)

    def enrol_from(client, *claims):
        """The statuses, and how many enrolments are in bursts by now."""
        options = [{"json": {"consent": True}, "headers": {"X-Forwarded-For": c}} for c in claims]
        statuses = [client.post("/api/v1/participants", **one).status_code for one in options]
        return statuses, town.count(home, "participant WHERE in_burst")

    # Documentation addresses, in headers only: every request goes to loopback.
    with town.serving(home) as proxy:
        town.sign_in(proxy, "viewer")
        assert "There has been no burst" in proxy.get("/data").text
        assert enrol_from(proxy, *["203.0.113.1"] * 6) == ([201] * 5 + [429], 3)
        assert "atalaia_burst_enrolments_today 0.0" in proxy.get("/metrics").text
        assert enrol_from(proxy, "203.0.113.2", "203.0.113.2") == ([201] * 2, 3)
        assert enrol_from(proxy, "::ffff:203.0.113.2") == ([201], 4)
        assert enrol_from(proxy, *(f"2001:db8:1:{n}::1" for n in range(3))) == ([201] * 3, 5)
        assert enrol_from(proxy, "2001:db8:2::1") == ([201], 5)
        transport = httpx.HTTPTransport(local_address="127.0.0.2")
        with httpx.Client(base_url=proxy.base_url, transport=transport) as stranger:
            assert enrol_from(stranger, *(f"192.0.2.{n}" for n in range(3))) == ([201] * 3, 6)
        assert "atalaia_burst_enrolments_today 5.0" in proxy.get("/metrics").text
        shown = proxy.get("/data").text.partition('id="bursts"')[2]
        assert re.findall(r'<td class="number">(\d+)', shown) == ["15", "6"]
    kept = town.query(home, "SELECT DISTINCT to_jsonb(p) - 'id' - 'in_burst' FROM participant p")
    assert kept == [({"consent_version": "1", "source": None, "enrolled_on": str(today())},)]


def test_sources_are_counted_for_a_day_in_bounded_memory():
    bursts = Bursts(most_sources=2)
    assert [bursts.count(source, today(1)) for source in "aabcdea"] == [1, 2, 1, 1, 2, 3, 3]
    assert [bursts.count(source, today()) for source in "ea"] == [1, 1]


def test_the_limiter_forgets_an_address_that_has_gone_quiet():
    limiter, limit = Limiter(), RateLimitItemPerSecond(10**6)
    limiter.count("Too many.", (limit, "gone"))

    def is_forgotten():
        limiter.count("Too many.", (limit, "stays"))
        return list(limiter._storage.events) == [limit.key_for("stays")]

    assert town.wait_for(is_forgotten, 30)
