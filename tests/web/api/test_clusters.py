import io
from xml.etree import ElementTree

import pandas as pd
from typer.testing import CliRunner

from atalaia import run_night
from atalaia.cli import app
from tests import town
from tests.town import sign_in


def test_staff_follow_a_cluster_over_http_and_at_the_terminal(client, home, tmp_path):
    town.load_baseline(home)
    town.load_excess(home, 1, 20)
    # With the study's scan set to tests, of which there are none, only nyc has a signal.
    analyses = {"analyses": {"sindrome_gripal": ["study", "nyc"]}}
    town.configure(home, nightly=analyses, analyses={"study": {"comparison": "tests"}})
    run = run_night(home).id
    zone = client.get("/api/v1/zones").json()["features"][0]["properties"]
    assert (zone["analysis"], zone["places"]) == ("nyc", ["Sudeste"])
    assert (zone["evidence"], zone["alarm"], "reason" in zone) == ("rising", True, False)

    viewer = {"X-CSRF-Token": sign_in(client, "viewer").json()["csrf_token"]}
    assert [(c["id"], c["state"]) for c in client.get("/api/v1/clusters").json()] == [(1, "new")]
    assert client.get("/api/v1/clusters/1").json()["curve"]["observed"][-3:] == [1, 21, 1]
    assert (
        "Expected"
        in ElementTree.fromstring(client.get("/api/v1/clusters/1/curve.svg").content).itertext()
    )
    assert client.get(f"/api/v1/runs/{run}/sindrome_gripal.nyc/map.html").status_code == 200
    assert client.get("/api/v1/alerts").json()[0]["kind"] == "cluster_new"
    assert client.get("/api/v1/clusters/2").status_code == 404
    assert client.get("/api/v1/clusters/1/cases.csv").status_code == 403
    assert client.patch("/api/v1/clusters/1", json={"note": "a"}, headers=viewer).status_code == 403

    analyst = {"X-CSRF-Token": sign_in(client, "analyst").json()["csrf_token"]}
    for bad in ({}, {"status": "maybe"}, {"note": "a\0"}):
        assert client.patch("/api/v1/clusters/1", json=bad, headers=analyst).status_code == 422
    change = {"status": "confirmed", "note": "'; DROP TABLE cluster; <b>"}
    changed = client.patch("/api/v1/clusters/1", json=change, headers=analyst).json()
    assert (changed["status"], changed["notes"][0]["who"]) == ("confirmed", "analyst")
    listed = client.get("/api/v1/clusters/1/cases.csv").content
    assert len(pd.read_csv(io.BytesIO(listed))) == 22
    assert client.get("/api/v1/audit").json()[0]["detail"] == "cluster 1 line list"

    client.patch("/api/v1/clusters/1", json={"status": "dismissed"}, headers=analyst)
    assert client.get("/api/v1/zones").json()["features"] == []
    assert (changed["evidence"], changed["checks"][0]["artefact"]) == ("rising", "classification")

    def command(line):
        where = {"ATALAIA_HOME": str(home.folder), "ATALAIA_DATABASE_URL": home.database_url}
        return CliRunner().invoke(app, line, env=where, catch_exceptions=False).stdout

    command("clusters review 1 --status closed")
    assert "new, closed, first seen" in command("clusters list")
    assert f"analyst: {change['note']}" in command("clusters show 1")
    assert "A backlog entered at once: There is no sign of this." in command("clusters show 1")
    replayed = command(f"replay --start {town.today()} --end {town.today()} --out {tmp_path}")
    assert f"Rising. {changed['reason']}" in replayed
    command(f"clusters cases 1 --out {tmp_path}")
    assert (tmp_path / "cluster-1.csv").read_bytes() == listed
    assert "new cluster 1" in command("alerts list")
