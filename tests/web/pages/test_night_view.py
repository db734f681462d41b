"""What the first screen answers, for each kind of evidence."""

from datetime import UTC, date, datetime

import pytest
import shapely

from atalaia.store.nights import Change, Heading, Run
from atalaia.web.pages.night_view import Finding, NightView

HEADING = Heading(1, "dengue", "dengue", "study", "Dengue", "scanned", "", True)
SURFACE = "Plan the tests by the risk surface."


def zone(rank=1, p_value=0.001, **fields):
    usual = {"places": [], "cases": 30, "expected": 9.0, "population_check": None, "warnings": []}
    return Finding(rank=rank, p_value=p_value, shape=shapely.box(0, 0, 1, 1), **usual | fields)


def change(state="new", ranks=(1,), **fields):
    return Change(7, "dengue", "study", "unreviewed", [], 30, state, list(ranks), None, **fields)


def night(*zones, changes=()):
    return NightView(
        run=Run(1, date(2024, 4, 30), datetime(2024, 4, 30, tzinfo=UTC), None, None, True),
        headings=[HEADING],
        shown=HEADING,
        result={},
        credit="",
        notes=[],
        zones=list(zones),
        clusters=[],
        ground=[],
        changes=list(changes),
        layers=[],
    )


def answers(*zones, **options):
    return [answer for _question, answer in night(*zones, **options).answers()]


@pytest.mark.parametrize(
    ("evidence", "alarm", "p_value", "sure", "act"),
    [
        ("rising", True, 0.001, "Very sure. Why.", "Test first in zone 1."),
        ("rising", True, 0.06, "Not very sure. Why.", "Test first in zone 1."),
        ("high", True, 0.001, "Fairly sure. Why.", "Test first in zone 1."),
        ("unchecked", True, 0.001, "Not sure. Why.", "Test first in zone 1."),
        ("high", False, 0.001, "Zone 1. Usually high. Why.", SURFACE),
        ("doubtful", False, 0.001, "Zone 1. Doubtful. Why.", SURFACE),
    ],
)
def test_the_answers_follow_the_evidence(evidence, alarm, p_value, sure, act):
    said = answers(zone(evidence=evidence, alarm=alarm, p_value=p_value, reason="Why."))
    assert said[1].startswith("Zone 1." if alarm else "No alarm.")
    assert said[2] == sure
    assert said[3].startswith(act)


def test_a_doubtful_zone_is_no_news_and_says_what_to_check():
    doubt = {"evidence": "doubtful", "alarm": False}
    news, _, _, act = answers(zone(artefact="backlog", **doubt), changes=[change(**doubt)])
    assert news == "No new alarm. 1 cluster is new."
    assert "entered old notifications all at once" in act
    weakened = change("ongoing", alarm_before=True, **doubt)
    assert "1 cluster no longer raises an alarm." in answers(zone(**doubt), changes=[weakened])[0]


def test_a_cluster_whose_alarm_begins_is_news():
    rising = zone(evidence="rising")
    began, lasting = (change("ongoing", alarm_before=one) for one in (False, True))
    assert answers(rising, changes=[began])[0].endswith("1 cluster now raises an alarm.")
    assert answers(rising, changes=[began])[0].startswith("Yes.")
    assert answers(rising, changes=[lasting])[0] == "No. 1 cluster goes on."


def test_sureness_rests_on_the_evidences_own_comparison():
    assert answers(zone(evidence="rising", evidence_p_value=0.03))[2].startswith("Fairly sure.")


def test_a_dismissed_zone_is_never_tested_first():
    dismissed = zone(evidence="rising", dismissed=True)
    _, where, _, act = answers(dismissed, zone(2, evidence="high"))
    assert (where, act) == (
        "Zone 2. 1 zone is high. 1 zone was dismissed.",
        "Test first in zone 2.",
    )
    _, where, _, act = answers(dismissed)
    assert (where, act) == ("No alarm. 1 zone was dismissed.", SURFACE)


def test_a_zone_of_release_0_2_0_is_unchecked_and_says_what_to_load():
    old = zone(clusters=(1,), population_check="participation")
    _, _, sure, act = answers(old)
    assert sure.startswith("Not sure.")
    assert "load residents, earlier weeks of cases, or negative tests" in sure
    assert act.startswith("Look at the cases of zone 1")
    assert night(old, changes=[change()]).followed(old) == [change()]


def test_a_zone_with_no_cluster_is_linked_by_its_signal():
    added, own = zone(signal_ranks=(4,)), change(ranks=[4])
    assert night(added, changes=[change(), own]).followed(added) == [own]
