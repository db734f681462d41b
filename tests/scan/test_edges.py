"""Data and settings at the edge of what the engine is given."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from atalaia import InputError
from atalaia.geo.network import Network
from atalaia.scan.locations import Locations
from atalaia.scan.scanning import choose_search
from atalaia.scan.settings import ScanSettings
from atalaia.scan.study import lay_out
from tests import brute_force_any as brute
from tests.scan import cities
from tests.scan.test_secondary import clusters, street


def people_in_a_row(model, values):
    rows = street([1] * len(values), values=np.array(values, float))
    return replace(rows, model=model, population=np.ones(len(values)))


def dated_counts(cases, **period):
    """From cases by data set, location and day, with ten people in each location."""
    town = cities.Town.make(np.random.default_rng(1), cases.shape[1])
    period = {"time": "retrospective", **period}
    return town.count_rows("poisson", cases, np.full(cases.shape, 10), period)


def peak_bytes_until_refused(rows, settings, text):
    locations = Locations(rows)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=text):
            choose_search(lay_out(locations, settings))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_time_far_shorter_than_the_others_still_counts():
    rows = people_in_a_row("exponential", [1e-20, 1e-20, 1, 2, 1, 2, 1, 2])
    assert clusters(rows)[0].members in (("00", "01"), ("01", "00"))
    first = clusters(rows, rates="low", max_share=1)[0]
    assert len(first.members) == 6
    assert math.isfinite(first.llr + first.window.maxima.sum())


@pytest.mark.parametrize("unit", [1, 1e-200])
def test_the_unit_of_a_measurement_changes_nothing(unit):
    values = np.array([-1, -1.1, -9, -8, -9, -8, -9, -8])
    first = clusters(people_in_a_row("normal", values * unit))[0]
    assert first.llr == pytest.approx(brute.normal(values[:2], values[2:]))


def test_the_iterative_scan_does_not_double_its_memory_at_each_turn():
    left = Locations(dated_counts(np.ones((1, 12, 4), int)))
    for place in range(10):
        left = left.without(np.array([place]), (1, 3))
    assert left.timeline.profile.shape[0] <= len(left.rows.ids)
    days_left = np.array([2] * 10 + [4] * 2)
    assert np.bincount(left.of_row, left.during((0, 4))[2]) == pytest.approx(days_left)


def test_a_limit_on_the_reported_share_hides_no_temporal_cluster():
    rows = dated_counts(np.array([[[1, 1, 9, 1]] * 3]))
    first = clusters(rows, window="temporal", max_reported_share=0.3)[0]
    assert (first.cases, first.expected) == (27, pytest.approx(9))


def test_two_coordinates_at_one_point_are_each_counted_once_in_a_flexible_window():
    xy = np.array([[0.0, 0], [1e-200, 0], [1, 0], [2, 0]])
    network = Network(4, np.array([[0, 1], [1, 2], [2, 3]]), np.ones(3))
    rows = street([5, 40, 5, 5], network=network, node_of=np.arange(4))
    first = clusters(replace(rows, xy=xy), window="flexible")[0]
    assert (first.members, first.llr) == (("01",), pytest.approx(brute.poisson(40, 1, 55, 4)))


def test_too_many_flexible_spans_are_refused_before_they_are_listed():
    rows = dated_counts(np.ones((1, 3, 2000), int))
    assert peak_bytes_until_refused(rows, ScanSettings(window="flexible"), "too large") < 5e7


def test_too_many_sums_of_values_are_refused_before_they_are_made():
    town, each = cities.Town.make(np.random.default_rng(1), 500), np.arange(500)
    ones, period = np.ones(500, int), {"time": "retrospective"}
    rows = town.rows("multinomial", each, each, ones, ones, 500, period, values=each % 50.0)
    assert peak_bytes_until_refused(rows, ScanSettings(), "longer intervals") < 5e7
