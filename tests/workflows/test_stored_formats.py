"""What a city has stored depends on these values, so no release may change them."""

import hashlib
import json
from pathlib import Path

import pytest

from atalaia.monitor.trends import AreaShare
from atalaia.report.plan.files import plan_csv, plan_document, plan_of
from atalaia.report.risk.page import stored_result
from atalaia.store.migrate import MIGRATIONS
from atalaia.workflows.city import key_check
from atalaia.workflows.risk_layers.table import risk_layer
from tests import town
from tests.town import HOME, KEY

RELEASED = {
    "0001_records.sql": "53d3052456b48502",
    "0002_runs.sql": "b11ecd883200a942",
    "0003_access.sql": "29327e4c7db5780c",
    "0004_sites.sql": "05284b76942fc755",
    "0005_clusters.sql": "34357cbba7008ebd",
    "0006_plans.sql": "b2e32fb7394ec141",
    "0007_layers.sql": "78beaac34de9c743",
    "0008_dashboard.sql": "4a734563742e0072",
    "0009_messages.sql": "3d2cb64d93c9cf60",
    "0010_residents.sql": "bc0ed992e0d88e9c",
    "0011_volunteers.sql": "77b8ff98e3d576a4",
    "0012_evidence.sql": "aecdd493c8ee4b9a",
    "0013_site_switches.sql": "f92f19d0200b28f3",
    "0014_surfaces.sql": "73f9d1b7c822b85d",
    "0015_weekly.sql": "f7273535c47f3900",
    "0016_area_index.sql": "37e5fcb49f030ee9",
    "0017_loads.sql": "781cd7907cb6c53c",
    "0018_past_runs.sql": "693ef9afe534da3a",
    "0019_area_changes.sql": "e3f2f01f1978d8a9",
    "0020_aliases.sql": "d04505102c042f36",
    "0021_roles.sql": "f2e2497c5a19c0af",
    "0022_addresses.sql": "0ef6b167f21af537",
    "0023_windows_and_drops.sql": "73870aedf578f216",
}
# As release 0.1.0 stores them.
ROWS = [
    ("403eb215-99ab-1638-fa95-7b6c79847fe5", None),
    ("62666525-894e-7a7a-fe84-746cc0fbdba9", None),
    ("69461690-1fa2-8785-d3d3-31e112f93e95", "POINT(-35.971482 -8.273379)"),
    ("be92202f-91a9-0898-bf2b-958c6ae4134e", "POINT(-35.969672 -8.273137)"),
    ("e2197a38-e9dc-a60f-e96d-c570e77cafaf", "POINT(-35.970599 -8.274087)"),
]


def test_a_pseudonym_is_keyed_blake2b_of_its_parts_and_their_lengths():
    assert key_check(KEY) == hashlib.blake2b(b"9:key check", key=KEY, digest_size=16).hexdigest()


def test_records_keep_their_pseudonyms_and_masked_positions(home):
    day = {"date": "2020-05-05"}
    town.load(
        home, "cases", [{"id": "1", **HOME, **day}, {**HOME, **day}, {"area": "Sudeste", **day}]
    )
    town.load(home, "cases", [{"area": "Sudeste", **day, "positive": 1, "tested": 2}])
    town.load(home, "reports", [{"participant": "1", **HOME, **day, "symptoms": ""}])
    rows = "SELECT id::text, ST_AsText(geom) FROM official_case"
    rows += " UNION SELECT participant::text, ST_AsText(geom) FROM report ORDER BY 1"
    assert town.query(home, rows) == ROWS


def test_released_migrations_are_not_edited():
    found = {f.name: hashlib.sha256(f.read_bytes()).hexdigest()[:16] for f in MIGRATIONS.iterdir()}
    assert found.items() >= RELEASED.items()


def stored(name):
    """A document as release 0.2.0 stores it, for the generated town. Never make these again."""
    return json.loads((Path(__file__).parent / "stored_generated" / f"{name}.json").read_bytes())


def holds(new, old):
    """Later releases may add fields."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("name", ["prevalence", "metapopulation", "vaccination"])
def test_a_stored_model_opens_whole(name):
    found = stored_result(stored(name))
    assert holds(found.model_dump(mode="json"), stored(name))
    files = risk_layer(name).file_texts(stored(name), town.districts().geometry.to_numpy())
    assert "Nordeste" in files["report.html"]


def test_a_stored_plan_and_blind_spots_open_whole():
    old, areas = stored("plan"), stored("participation")["areas"]
    del old["atalaia_version"]
    assert holds(plan_document(plan_of(old)), old)
    assert "Nordeste" in plan_csv(plan_of(old))
    assert holds([vars(AreaShare(**one)) for one in areas], areas)
