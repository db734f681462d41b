import httpx
import pytest

from atalaia import Accounts, InputError, run_night
from tests import town
from tests.town import sign_in

PUBLIC = {"/api/v1/participants", "/api/v1/zones", "/healthz", "/metrics"}


def csrf(answer):
    return {"X-CSRF-Token": answer.json()["csrf_token"]}


def test_every_other_route_needs_credentials(client):
    paths = client.get("/openapi.json").json()["paths"]
    routes = {(method, path) for path in paths.keys() - PUBLIC for method in paths[path]}
    routes -= {("post", "/api/v1/session")}
    routes |= {("get", "/"), ("get", "/api/v1/nothing"), ("get", "/secret.key")}
    assert len(routes) > 12
    for method, path in routes:
        address = path.format(run=1, cluster=1, syndrome="sindrome_gripal", name="map.html")
        assert client.request(method, address, json={}).status_code == 401, (method, path)


def test_a_session_begins_and_ends(client, home):
    answer = sign_in(client, " Analyst")
    assert answer.json()["role"] == "analyst"
    cookie = answer.headers["set-cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=lax" in cookie
    assert client.get("/api/v1/session").json() == answer.json()
    assert client.delete("/api/v1/session", headers=csrf(answer)).status_code == 204
    assert client.get("/api/v1/runs", headers={"Cookie": cookie.split(";")[0]}).status_code == 401
    sign_in(client, "analyst")
    town.query(home, "UPDATE session SET expires_at = now()")
    assert client.get("/api/v1/runs").status_code == 401


def test_a_new_password_or_removal_ends_sessions(client, home):
    accounts = Accounts(home)
    with pytest.raises(InputError, match="12 to 256 characters"):
        accounts.add_staff("temporary", "short")
    accounts.add_staff("temporary", town.PASSWORD)
    assert town.query(home, "SELECT DISTINCT left(password_hash, 10) FROM staff") == [
        ("$argon2id$",)
    ]
    sign_in(client, "temporary")
    accounts.set_password("temporary", "another long phrase")
    assert client.get("/api/v1/runs").status_code == 401
    assert sign_in(client, "temporary").status_code == 401
    assert sign_in(client, "temporary", "another long phrase").status_code == 201
    accounts.remove_staff("temporary")
    assert client.get("/api/v1/runs").status_code == 401


def test_a_change_needs_the_sessions_own_csrf_token_and_an_analyst(client, home):
    viewers = csrf(sign_in(client, "viewer"))
    assert client.post("/api/v1/runs", headers=viewers).status_code == 403
    own = csrf(sign_in(client, "analyst"))
    for headers in ({}, viewers, {"X-CSRF-Token": b"\xff"}):
        assert client.post("/api/v1/runs", headers=headers).json()["field"] == "X-CSRF-Token"
    before = town.count(home, "run WHERE status = 'published'")
    assert client.post("/api/v1/runs", headers=own).status_code == 202
    town.wait_for(lambda: town.count(home, "run WHERE status = 'published'") > before)
    assert client.get("/api/v1/runs").json()[0]["analyses"][0]["outcome"] == "too_little_data"
    as_form = f'{{"name": "viewer", "password": "{town.PASSWORD}"}}'
    forged = client.post("/api/v1/session", content=as_form, headers={"Content-Type": "text/plain"})
    assert "set-cookie" not in forged.headers


def test_exports_are_for_analysts_and_are_audited(client, home):
    town.load_outbreak(home)
    run = run_night(home).id
    files = f"/api/v1/runs/{run}/sindrome_gripal"
    sign_in(client, "viewer")
    assert "Where to test first" in client.get(f"{files}/map.html").text
    assert client.get(f"{files}/result.json").status_code == 403
    assert client.get("/api/v1/audit").status_code == 403
    sign_in(client, "analyst")
    assert client.get(f"{files}/result.json").json()["totals"]["cases"] == 360
    assert client.get(f"{files}/secret.key").status_code == 404
    trail = [
        (e["who"], e["detail"])
        for e in client.get("/api/v1/audit").json()
        if e["action"] == "export"
    ]
    assert trail[:2] == [
        ("analyst", f"run {run} sindrome_gripal result.json"),
        ("viewer", f"run {run} sindrome_gripal map.html"),
    ]


def test_guessing_is_slowed_whether_or_not_the_name_exists(client, home):
    Accounts(home).add_staff("guessed", town.PASSWORD)
    for name in ("guessed", "absent\0"):
        statuses = [sign_in(client, name, "wrong").status_code for _ in range(6)]
        assert statuses == [401] * 5 + [429]
    assert sign_in(client, "guessed").status_code == 429
    elsewhere = httpx.HTTPTransport(local_address="127.0.0.2")
    with httpx.Client(base_url=client.base_url, transport=elsewhere) as owner:
        assert sign_in(owner, "guessed").status_code == 201
