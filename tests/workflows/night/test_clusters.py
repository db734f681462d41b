"""Several analyses a night, and their clusters from night to night."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

from atalaia import Clusters, InputError, run_night
from tests import town
from tests.town import HOME, today


def states(home, back):
    return [(one.id, one.state, one.cases) for one in run_night(home, day=today(back)).clusters]


def alerts(home):
    return [one["kind"] for one in Clusters(home).alerts()][::-1]


def test_a_cluster_is_new_then_growing_ongoing_and_ended(home):
    town.load_baseline(home)
    assert states(home, 51) == []
    town.load_excess(home, 50, 20)
    assert states(home, 50) == states(home, 50) == [(1, "new", 22)]
    town.load_excess(home, 49, 15)
    assert states(home, 49) == states(home, 49) == [(1, "growing", 37)]
    assert states(home, 48) == [(1, "growing", 38)]
    assert states(home, 60) == []  # an earlier night changes nothing
    town.load(home, "cases", [{"id": f"x-Sudeste-50-{n}", "status": "withdrawn"} for n in range(3)])
    assert states(home, 47) == [(1, "ongoing", 36)]
    town.load_excess(home, 1, 30, "Noroeste")
    assert states(home, 0) == [(2, "new", 32), (1, "ended", 36)]
    assert alerts(home) == ["cluster_new", "cluster_growing", "cluster_new"]

    staff = Clusters(home)
    assert [[one.id for one in staff.tracked(ended)] for ended in (False, True)] == [[2], [2, 1]]
    first = staff.dossier(1)
    assert [one["state"] for one in first.signals] == ["new", "growing", "growing", "ongoing"]
    assert (first.first_signal, first.start, first.places) == (today(50), today(50), ["Sudeste"])
    assert first.curve.observed[-5:] == (1, 18, 16, 1, 1)
    assert (first.curve.first_day, len(first.curve.expected)) == (today(47 + 89), 90)
    # A weekday with no excess: 4 cases that day, of which the district has its usual quarter.
    assert first.curve.expected[-5] == 1
    assert sum(first.curve.expected[-4:]) == pytest.approx(first.expected, abs=1e-3)
    assert len(staff.line_list(1)) == 37  # its first signal began a day earlier


def test_staff_review_a_cluster_and_find_its_people_in_their_file(home):
    town.load_baseline(home)
    town.load_excess(home, 1, 20, result="positive")
    run_night(home)
    staff = Clusters(home)
    staff.review(1, status="investigating", note="Visit the school")
    run_night(home)
    found = staff.dossier(1)
    assert (found.status, found.notes[0]["text"]) == ("investigating", "Visit the school")
    people = pd.DataFrame(staff.line_list(1, match=home.folder / "cases.csv"))
    assert people["outcome"].value_counts().to_dict() == {"confirmed": 20, "not settled": 2}
    assert sorted(people["row"].dropna()) == list(range(2, 22))
    assert set(people["area"]) == {"Sudeste"}
    for cluster, change in [(2, {"note": "a"}), (1, {}), (1, {"note": " "}), (1, {"status": "x"})]:
        with pytest.raises(InputError):
            staff.review(cluster, **change)
    assert town.count(home, "cluster_note") == 1


def test_two_analyses_of_one_syndrome_on_masked_points(home, tmp_path):
    random, (lon, lat) = np.random.default_rng(1), HOME.values()
    town.load_outbreak(home)
    town.query(home, "UPDATE official_case SET day = day - abs(hashtext(id::text)) % 14")
    earlier = town.scattered(random, 900, "b").assign(
        date=list(map(today, random.integers(14, 200, 900).tolist()))
    )
    town.load(home, "cases", earlier)
    town.configure(home, nightly={"analyses": {"sindrome_gripal": ["study", "nyc"]}})
    night = run_night(home, out=tmp_path / "out")
    assert [(one.key, one.result.model, one.result.cases) for one in night.analyses] == [
        ("sindrome_gripal", "bernoulli", 360),
        ("sindrome_gripal.nyc", "permutation", 1260),
    ]
    document = json.loads((tmp_path / "out/sindrome_gripal.nyc/result.json").read_text())
    assert (
        document["settings"].items()
        >= {
            "start": str(today(364)),
            "min_days": 2,
            "max_days": 30,
            "adjust_weekday": True,
            "recurrence_days": 100,
            "min_cases": 3,
        }.items()
    )
    for analysis in ("study", "nyc"):
        zones = town.query(
            home, "SELECT geom FROM public_zones WHERE analysis = %s ORDER BY rank", analysis
        )
        assert shapely.from_wkb(zones[0][0]).contains(shapely.Point(lon, lat))
    spatial = Clusters(home).dossier(night.clusters[0].id)
    assert sum(spatial.curve.observed) == spatial.cases
    assert sum(spatial.curve.expected) == pytest.approx(spatial.expected, abs=0.01)


@pytest.mark.parametrize(
    ("own", "cases", "expected"),
    [
        ({"model": "poisson", "window_days": 60, "adjust_weekday": False}, 22, 260 / 4 / 30),
        (
            {"model": "poisson", "window_days": 60, "adjust_weekday": False, "lag_days": 1},
            22,
            260 / 4 / 30,
        ),
        ({"count_discarded": True, "adjust_weekday": False}, 29, 392 * 35 / 1487),
    ],
)
def test_a_citys_own_analysis(home, own, cases, expected):
    town.load_baseline(home)
    town.load_excess(home, 1, 20)
    town.load_excess(home, 0, 7, result="negative")
    analyses = {"mine": {"preset": "nyc", **own}}
    town.configure(home, nightly={"analyses": {"sindrome_gripal": ["mine"]}}, analyses=analyses)
    first = run_night(home).clusters[0]
    assert (first.cases, first.expected) == (cases, pytest.approx(expected))


def test_self_reports_count_on_their_last_day_of_illness_and_leave_with_their_author(home):
    town.load_baseline(home)
    town.configure(home, analyses={"nyc": {"comparison": "official_and_symptomatic"}})
    ill = [
        {"participant": n, "area": "Sudeste", "date": today(2), "symptoms": "fever;cough"}
        for n in range(20)
    ]
    town.load(home, "reports", ill + [one | {"date": today(), "symptoms": ""} for one in ill])
    assert run_night(home).clusters[0].start == today(2)
    town.load(home, "reports", [{"participant": 0, "status": "withdrawn"}])
    people = pd.DataFrame(Clusters(home).line_list(1)).query("outcome == 'self-reported'")
    assert (len(people), set(people["day"])) == (19, {today(2)})
    town.query(home, "UPDATE report SET received_on = current_date - 999")
    run_night(home)
    assert town.query(home, "SELECT count(participant) FROM cluster_case") == [(0,)]


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"nightly": {"analyses": {"dengue": ["nyc"]}}}, "dengue, which is not in watch"),
        ({"nightly": {"analyses": {"sindrome_gripal": ["rio"]}}}, "not one of study, nyc"),
        ({"analyses": {"nyc": {"max_day": 3}}}, "analyses.nyc.max_day: there is no such"),
        ({"analyses": {"nyc": {"max_days": 1}}}, "analyses.nyc: max-days"),
        ({"analyses": {"nyc": {"replicates": 9}}}, "more than the replicates can show"),
        ({"analyses": {"a": {"time": "prospective"}}}, 'needs comparison = "tests"'),
        ({"analyses": {"a": {"model": "permutation"}}}, "needs --time"),
        ({"alerts": {"webhooks": ["file:///etc/passwd"]}}, "alerts.webhooks.0"),
        ({"alerts": {"emails": ["a@b\nBcc: c@d"]}}, "alerts.emails.0"),
    ],
)
def test_bad_settings_are_named(home, sections, message):
    town.configure(home, **sections)
    with pytest.raises(InputError, match=message):
        run_night(home)
