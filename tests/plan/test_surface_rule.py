"""Plans that follow a surface, on a row of ten square places about 2 km wide."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from atalaia.plan.adjust import adjusted
from atalaia.plan.evaluation import as_evidence, evaluate
from atalaia.plan.model import (
    NO_ZONE,
    OUTSIDE,
    FieldResult,
    Findings,
    Ground,
    RiskMap,
    Site,
    ZoneFindings,
)
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.plan.surface.model import Surface
from atalaia.report.plan.files import plan_document, plan_of
from atalaia.report.plan.reasons import invitation
from atalaia.scan.zones import OutsideCounts

WEST, NAMES = np.arange(10) / 50, list("ABCDEFGHIJ")
SHAPES = shapely.box(WEST, 0, WEST + 0.02, 0.02)
RATES = [0.02, 0.02, 0.3, 0.02, 0.02, 0.02, 0.2, 0.02, 0.1, 0.02]


def units(capacity=None):
    return [
        Site(n, n, x + 0.01, 0.01, capacity, None, f"Rua {n}")
        for n, x in zip(NAMES, WEST, strict=True)
    ]


def zone(rank, name, **fields):
    counts = {"cases": 30, "population": 5000, "expected": 5, "llr": 20, "doubted": False}
    shape = SHAPES[NAMES.index(name)]
    return ZoneFindings(
        rank=rank, overlap=False, places=(name,), geometry=shape, **counts, **fields
    )


def findings(*zones, rates=RATES, people=50_000):
    ground = Ground(SHAPES, NAMES, np.ones(10) * people, np.full(10, 9.0), True)
    surface = Surface(
        among="tests",
        level=0.05,
        level_variance=0.01,
        relative=np.array(rates) / 0.05,
        relative_variance=np.full(10, 0.3),
        recent_cases=ground.cases,
        weeks=20,
    )
    return Findings(
        title="Generated",
        model="bernoulli",
        on_earth=True,
        cases=90,
        population=1000,
        of_tests=True,
        chance_llr=4,
        zones=zones,
        outside=OutsideCounts(30, 800, 70),
        ground=ground,
        risk=RiskMap(ground, surface),
    )


def aimed(tests, **options):
    return Planning(tests=tests, comparison_share=0, **options)


def by_site(plan):
    return {line.site: line.tests for line in plan.lines if line.zone != OUTSIDE}


def test_with_no_zone_the_tests_still_go_to_the_highest_rates():
    plan = make_plan(findings(), aimed(100), units(40))
    assert by_site(plan) == {"C": 40, "G": 40, "I": 20}
    first = plan.lines[0]
    assert (first.zone, first.invite, first.address) == (NO_ZONE, ("C",), "Rua C")
    assert first.positives == pytest.approx(12)
    assert first.invite_shape.equals(SHAPES[2])


def test_a_small_place_gives_diminishing_returns():
    """Each batch of 20 tests yields 30%, 22.5% and then 15% in C, and 20% and then 15% in G."""
    plan = make_plan(findings(people=400), aimed(60, walk_m=1500), units())
    assert by_site(plan) == {"C": 40, "G": 20}


def test_no_team_is_sent_with_a_handful_of_tests():
    assert by_site(make_plan(findings(), aimed(42), units(40))) == {"C": 32, "G": 10}
    assert by_site(make_plan(findings(), aimed(42, least_tests=1), units(40))) == {"C": 40, "G": 2}


def test_a_site_that_is_switched_off_is_not_used():
    sites = [replace(one, testing=one.id != "C") for one in units(40)]
    plan = make_plan(findings(), aimed(40, walk_m=500), sites)
    assert by_site(plan) == {"G": 40}
    assert "Sites left out for being switched off: 1." in plan.notes


def test_nobody_is_told_to_come_to_a_site_that_is_not_public():
    plan = make_plan(findings(), aimed(20), [replace(units()[2], public=False)])
    assert invitation(plan.lines[0]).endswith("so the team must go to them.")


def test_a_place_with_no_site_is_invited_to_one_within_a_walk():
    plan = make_plan(findings(), aimed(20, walk_m=1500), [units()[1], units()[9]])
    assert [(line.site, line.invite) for line in plan.lines] == [("B", ("C",))]


def test_an_alarmed_zone_gets_enough_tests_to_confirm_it():
    plan = make_plan(findings(zone(1, "C"), zone(2, "G")), aimed(100), units())
    # At 20% against 3%, 14 tests give 2 positives or more with a chance of 0.80; but so would
    # chance alone 6% of the time. With 21 tests, the same figures for 3 are 0.82 and 2%.
    assert by_site(plan) == {"C": 79, "G": 21}
    assert not [note for note in plan.notes if "confirm" in note]


@pytest.mark.parametrize(
    ("name", "sites", "why"),
    [
        ("I", units(), "the plan does not move that many"),
        ("G", units(15), "Its sites and people allow 15 at most"),
        ("A", units(), "Tests cannot confirm or dismiss zone 1"),
        ("G", units()[:3], "no site with room is within a walk"),
    ],
)
def test_or_else_the_plan_says_why_not(name, sites, why):
    rates = [0.02, 0.02, 0.3, 0.02, 0.02, 0.02, 0.2, 0.02, 0.12, 0.02]
    plan = make_plan(findings(zone(1, name), rates=rates), aimed(60), sites)
    assert [note for note in plan.notes if why in note]


@pytest.mark.parametrize("rule", ["surface", "study"])
def test_a_dismissed_zone_takes_no_tests(rule):
    zones = zone(1, "C", alarm=False, set_aside=True), zone(2, "G")
    assert by_site(make_plan(findings(*zones), aimed(40, rule=rule), units())) == {"G": 40}


def test_the_comparison_is_by_population_whatever_the_surface_says():
    people, drawn = np.arange(1, 11) * 10_000, dict.fromkeys(NAMES, 0)
    for seed in range(60):
        plan = make_plan(
            findings(zone(1, "C"), people=people), Planning(tests=200, seed=seed), units(60)
        )
        compared = [line for line in plan.lines if line.zone == OUTSIDE]
        assert (plan.tests, [line.tests for line in compared]) == (200, [10] * 4)
        for line in compared:
            drawn[line.site] += line.tests
    people[2] = 0
    assert list(drawn.values()) == pytest.approx(2400 * people / people.sum(), abs=70)
    assert drawn["C"] == 0


def test_a_level_surface_sends_the_tests_by_population():
    plan = make_plan(findings(rates=[0.05] * 10), aimed(100), units())
    assert [(line.zone, line.tests) for line in plan.lines] == [(OUTSIDE, 10)] * 10


def test_tests_that_no_site_can_take_are_accounted_for():
    plan = make_plan(findings(), Planning(tests=500), units(7))
    assert plan.tests == 70
    assert any(note.startswith("430 of the 500 tests are not used") for note in plan.notes)


def test_mobile_units_go_where_there_is_no_site():
    plan = make_plan(findings(), aimed(50, mobile=1, capacity=30), [units(100)[8]])
    assert [(one.kind, one.invite, one.tests) for one in plan.lines] == [
        ("mobile", ("C",), 30),
        ("unit", ("I",), 20),
    ]


def test_field_results_move_the_next_plan():
    first = make_plan(findings(), aimed(200), units(100))
    results = [
        FieldResult(zone=NO_ZONE, site="C", tested=100, positive=1),
        FieldResult(zone=NO_ZONE, site="G", tested=100, positive=25),
    ]
    assert evaluate(first, results).zones[0].predicted.value == pytest.approx(50)
    assert by_site(make_plan(findings(), aimed(50), units(), as_evidence(first, results))) == {
        "G": 50
    }


def test_a_plan_is_the_same_once_stored_and_can_be_adjusted():
    plan = make_plan(findings(zone(1, "C")), aimed(80), units(40))
    stored = plan_of(plan_document(plan))
    assert [(one.invite, one.tests) for one in stored.lines] == [(("C",), 40), (("G",), 40)]
    assert [one.positives for one in adjusted(stored, [10, 10], {}).lines] == pytest.approx([3, 2])


def test_a_plan_needs_no_site_for_its_comparison():
    assert make_plan(findings(), Planning(tests=50, mobile=2), []).tests == 50
    everywhere = [zone(rank, name) for rank, name in enumerate(NAMES, 1)]
    assert make_plan(findings(*everywhere), Planning(tests=50), None).tests == 50


def test_a_unit_with_no_capacity_leaves_its_place_to_the_next():
    sites = [units()[1], replace(units()[2], capacity=0)]
    assert make_plan(findings(), aimed(20, walk_m=1500), sites).lines[0].invite == ("C",)


def test_a_zone_that_shares_its_places_is_named():
    plan = make_plan(findings(zone(1, "C"), zone(2, "C")), aimed(20), units())
    assert "Zone 2 shares all its places with earlier zones, and is served with them." in plan.notes


def test_a_heavy_load_on_a_site_with_no_capacity_is_pointed_out():
    note = "One team gets 150, as its site states no capacity. To limit that, give --capacity."
    assert note in make_plan(findings(), aimed(150), units()).notes
    assert note not in make_plan(findings(), aimed(150), units(200)).notes
