import itertools

import pytest

from atalaia import Accounts, InputError
from tests import town
from tests.town import HOME, today

NUMBERS = itertools.count()
CASE = {"id": "007", "date": str(today()), **HOME}
REPORT = {"participant": "p", "date": str(today()), "symptoms": ["fever"], **HOME}
PATHS = {"cases": "/api/v1/cases", "reports": "/api/v1/reports/batch"}


@pytest.fixture
def send(client, home):
    def post(kind, *items, token=None):
        headers = {"Authorization": f"Bearer {token or post.token}"}
        return client.post(PATHS[kind], json={kind: items}, headers=headers)

    post.name = f"feed{next(NUMBERS)}"
    post.token = Accounts(home).add_feed(post.name)
    return post


def test_cases_are_added_corrected_and_withdrawn(send, home):
    by_area = {"id": "8", "date": str(today()), "area": "Sudeste", "result": "negative"}
    assert send("cases", CASE, by_area).json()["stored"] == 2
    assert send("cases", CASE, by_area).json()["unchanged"] == 2
    assert town.load(home, "cases", [CASE], source=send.name).unchanged == 1
    assert (
        send("cases", CASE | {"result": "Positivo", "date": f"{today(1)}T12:00:00Z"}).json()[
            "corrected"
        ]
        == 1
    )
    assert send("cases", {"id": "8", "status": "discarded"}).json()["withdrawn"] == 1
    assert town.query(home, "SELECT cases, tested FROM official_case") == [(1, True)]


def test_a_feed_may_tell_of_entry_severity_and_death(send, home):
    told = CASE | {"date": str(today(3)), "entered": str(today(1)), "severe": True, "dead": False}
    silent, gone = CASE | {"id": "8"}, {"id": "9", "status": "withdrawn"}
    assert send("cases", gone, told, silent).json()["stored"] == 2
    assert send("cases", CASE | {"date": told["date"]}).json()["unchanged"] == 1
    stored = town.query(home, "SELECT entered_on, severe, dead FROM official_case ORDER BY day")
    assert stored == [(today(1), 1, 0), (None, None, None)]
    assert send("cases", CASE | {"dead": "perhaps"}).json()["field"] == "cases[0].dead"


def test_partner_reports_are_stored_once_and_can_be_erased(send, home):
    answers = REPORT | {"sought_care": False, "onset": str(today(1)), "age_band": "80+"}
    assert send("reports", answers, REPORT | {"symptoms": []}).json()["stored"] == 2
    assert send("reports", answers, REPORT).json()["over_limit"] == 1
    assert town.query(home, "SELECT sought_care, onset, age_band FROM report ORDER BY id") == [
        (False, today(1), "80+"),
        (None, None, None),
    ]
    send("reports", {"participant": "p", "status": "withdrawn"})
    assert town.count(home, "participant") == town.count(home, "report") == 0


def test_only_a_live_feed_token_is_accepted(send, client, home):
    citizen = town.enrol(client)["Authorization"].split()[1]
    assert send("cases", CASE, token=citizen).status_code == 401
    assert client.post(PATHS["reports"], json={"reports": [REPORT]}).status_code == 401
    assert send("cases", CASE).status_code == 200
    with pytest.raises(InputError, match="has a token"):
        Accounts(home).add_feed(send.name)
    Accounts(home).revoke_feed(send.name)
    assert send("cases", CASE).status_code == 401
    assert send("cases", CASE, token=Accounts(home).add_feed(send.name)).json()["unchanged"] == 1


@pytest.mark.parametrize(
    ("kind", "fault", "field"),
    [
        ("cases", {"date": str(today(-1))}, "date"),
        ("cases", {"date": None}, "date"),
        ("cases", {"lat": 0.0}, "lat"),
        ("cases", {"lat": None, "lon": None}, "lat"),
        ("cases", {"cpf": "000"}, "cpf"),
        ("cases", {"id": " "}, "id"),
        ("reports", {"symptoms": ["sneezes"]}, "symptoms"),
        ("reports", {"symptoms": None}, "symptoms"),
        ("reports", {"lat": None, "lon": None, "area": "Mars"}, "area"),
    ],
)
def test_one_bad_item_refuses_the_batch(send, home, kind, fault, field):
    good = CASE if kind == "cases" else REPORT
    answer = send(kind, good, good | fault)
    assert (answer.status_code, answer.json()["field"]) == (422, f"{kind}[1].{field}")
    assert town.count(home, "official_case") == town.count(home, "participant") == 0


def test_batches_have_limits(send):
    cases = [CASE | {"id": str(number)} for number in range(1001)]
    assert send("cases", *cases).json()["field"] == "cases"
    assert send("cases", *cases[:1000]).json()["stored"] == 1000
    assert send("cases", CASE | {"id": "x" * 2**20}).status_code == 413
