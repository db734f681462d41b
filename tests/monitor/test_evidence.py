"""Evidence and artefacts, in a generated town of nine areas whose history is known."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import stats

from atalaia import shown, speaking
from atalaia.core.runner import Runner
from atalaia.geo.areas import Areas
from atalaia.monitor.evidence.official import official_comparisons
from atalaia.monitor.evidence.records import CaseRecords, bernoulli_llr
from atalaia.monitor.evidence.scanning import scanned
from atalaia.monitor.evidence.verdicts import NightScans, judge_night, shared_level
from atalaia.scan.settings import ScanSettings

CORNERS = np.column_stack(np.divmod(np.arange(9), 3)) / 100
NAMES = [f"Area {number}" for number in range(9)]
AREAS = Areas("generated", NAMES, NAMES, shapely.box(*CORNERS.T, *(CORNERS + 0.01).T))
TODAY, MIDDLE = 739_000, 4
WINDOW = TODAY - 13, TODAY
OTHERS = [area for area in range(9) if area != MIDDLE]


def daily(areas, backs, count=1, **columns):
    """So many records a day in each of these areas, on each of these days before today."""
    rows = [{"area": a, "day": TODAY - b} for a in areas for b in backs for _ in range(count)]
    usual = {"cases": 1, "discarded": 0, "notified": 0, "shares_home": False}
    return pd.DataFrame(rows).assign(**usual | columns)


def discarded(areas, backs, count):
    return daily(areas, backs, count, cases=0, discarded=1)


def scans_of(*parts, populations=(1000,) * 9, points=False):
    table = pd.concat(parts, ignore_index=True)
    area, ids = table["area"].to_numpy(), table.index.astype(str).to_numpy(object)
    lonlat = CORNERS[area] + np.random.default_rng(0).uniform(0, 0.01, (len(area), 2))
    records = CaseRecords(
        areas=AREAS,
        lonlat=lonlat if points else lonlat * np.nan,
        confirmed=np.zeros(len(area), int),
        records=ids,
        persons=ids,
        **{name: table[name].to_numpy() for name in table},
    )
    compared = official_comparisons(records, WINDOW, np.array(populations, float), None)
    level = shared_level(0.1, 999, [one.against for one in compared])
    others = [scanned(one, ScanSettings(), level, Runner()) for one in compared]
    return NightScans(records=records, days=WINDOW, main=None, others=others)


def verdicts(*parts, **options):
    return [one.verdict for one in judge_night(scans_of(*parts, **options))]


def outline(found):
    return [(one.evidence, one.alarm, one.artefact) for one in found]


USUAL, OUTBREAK = daily(range(9), range(70)), daily([MIDDLE], range(14), 3)


def test_a_quiet_town_has_no_zone():
    assert verdicts(USUAL) == []


@pytest.mark.parametrize("points", [False, True])
def test_an_outbreak_is_one_rising_zone(points):
    assert outline(verdicts(USUAL, OUTBREAK, points=points)) == [("rising", True, None)]


def test_the_reason_gives_the_count_that_the_own_past_suggests():
    (found,) = verdicts(USUAL, OUTBREAK)
    assert found.reason == "It had 56 cases where its own past suggests 14.0."
    with speaking("pt"):
        assert shown(found.reason) == "Teve 56 casos, quando o seu próprio passado sugere 14,0."


def test_a_place_that_always_notifies_more_is_high_and_raises_no_alarm():
    assert outline(verdicts(USUAL, daily([MIDDLE], range(70), 3))) == [("high", False, None)]


def test_with_no_past_a_high_place_raises_the_alarm():
    assert outline(verdicts(daily(range(9), range(14)), OUTBREAK)) == [("high", True, None)]


def test_a_rise_in_the_whole_town_is_no_zone():
    assert verdicts(USUAL, daily(range(9), range(14), 3)) == []


def test_fewer_discarded_notifications_are_no_outbreak():
    negatives = discarded(OTHERS, range(70), 3), discarded([MIDDLE], range(14, 70), 3)
    assert outline(verdicts(USUAL, OUTBREAK, *negatives)) == [("doubtful", False, "classification")]


def test_that_holds_where_nearly_all_notifications_are_discarded():
    negatives = discarded(range(9), range(70), 57), discarded(OTHERS, range(70), 3)
    found = verdicts(USUAL, OUTBREAK, *negatives, discarded([MIDDLE], range(14, 70), 3))
    assert outline(found) == [("doubtful", False, "classification")]


@pytest.mark.parametrize("negatives", [3, 60, 200])
def test_an_outbreak_among_steady_negatives_is_rising(negatives):
    found = verdicts(USUAL, OUTBREAK, discarded(range(9), range(70), negatives))
    assert outline(found) == [("rising", True, None)]


def test_more_testing_with_the_same_positivity_is_no_outbreak():
    negatives = discarded(range(9), range(70), 5), discarded([MIDDLE], range(14), 15)
    assert outline(verdicts(USUAL, OUTBREAK, *negatives)) == [("doubtful", False, "testing")]


def test_a_backlog_dated_by_its_entry_is_no_outbreak():
    steady = daily(OTHERS, range(84), 2), daily([MIDDLE], range(28, 84), 2)
    found = verdicts(*steady, daily([MIDDLE], [0], 56))
    assert outline(found) == [("doubtful", False, "backlog")]


def test_the_same_pile_with_no_gap_before_it_is_an_outbreak():
    found = verdicts(daily(range(9), range(84), 2), daily([MIDDLE], [0], 56))
    assert outline(found) == [("rising", True, None)]


def test_a_backlog_that_kept_its_dates_is_doubtful():
    found = verdicts(USUAL.assign(notified=USUAL["day"]), OUTBREAK.assign(notified=TODAY))
    assert outline(found) == [("doubtful", False, "backlog")]


def test_cases_at_one_point_count_once():
    found = verdicts(USUAL, OUTBREAK.assign(shares_home=True), points=True)
    assert outline(found) == [("doubtful", False, "one_point")]


def test_a_few_housemates_do_not_hide_an_outbreak():
    (found,) = verdicts(USUAL, OUTBREAK.assign(shares_home=OUTBREAK.index < 4), points=True)
    assert found.evidence == "rising"
    assert {one.artefact: one.outcome for one in found.checks}["one_point"] == "partly"


def test_places_that_stop_reporting_do_not_make_the_others_rise():
    found = verdicts(daily(range(9), range(14, 70), 3), daily(range(4), range(14), 3))
    assert found
    assert set(outline(found)) == {("doubtful", False, "silence")}


def test_the_log_likelihood_ratio_is_half_the_g_statistic():
    table = [[40, 30], [100, 300]]
    g = stats.chi2_contingency(table, correction=False, lambda_="log-likelihood").statistic
    assert bernoulli_llr(40, 30, 100, 300) == pytest.approx(g / 2)
    assert bernoulli_llr(30, 40, 300, 100) == 0


def test_a_zone_is_significant_in_a_comparison_exactly_when_its_p_value_is():
    comparison = scans_of(USUAL, OUTBREAK, points=True).others[-1]
    maxima, bar = comparison.clusters[0].window.maxima, comparison.needed_llr
    above, below = ((1 + (maxima >= llr).sum()) / 1000 for llr in (bar, bar - 1e-6))
    assert above < comparison.level == 0.05 <= below


def test_chance_in_the_negatives_seldom_hides_a_real_outbreak():
    random, hidden = np.random.default_rng(0), 0
    for _ in range(20):
        negatives = discarded(range(9), range(70), 1)
        negatives["discarded"] = random.poisson(10, len(negatives))
        hidden += verdicts(USUAL, OUTBREAK, negatives)[0].evidence != "rising"
    assert hidden <= 3


def test_rows_of_counts_at_one_point_are_no_household():
    counts = daily([MIDDLE], range(14), cases=5, shares_home=True)
    assert {one.artefact for one in verdicts(USUAL, counts, points=True)} == {None}


def test_volunteers_do_not_change_what_an_official_comparison_must_show():
    assert shared_level(0.1, 999, ["past"]) == shared_level(0.1, 999, ["past", "volunteers"])
