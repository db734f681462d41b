"""With no outbreak, p is uniform for each model, window, direction and adjustment."""

import numpy as np
import pytest
from scipy import stats

from atalaia.core.runner import Runner
from atalaia.scan.locations import Locations
from atalaia.scan.settings import ScanSettings
from tests.scan import cities
from tests.scan.engine import scan_locations

PLACES, DAYS, CITIES, REPLICATES = 12, 6, 100, 15
IN_TIME = {"time": "prospective", "max_days": 3}
SCANS = [
    ("poisson", {"window": "ellipse"}, None, 1),
    ("bernoulli", {"window": "network", "rates": "low"}, None, 1),
    ("poisson", {"window": "flexible", "rates": "both"}, None, 1),
    ("bernoulli", {"window": "restricted", "restriction": 0.4}, None, 1),
    ("permutation", {"window": "flexible"}, IN_TIME, 1),
    ("permutation", {"window": "network", "rates": "low"}, IN_TIME, 1),
    ("poisson", {"window": "temporal", "rates": "both"}, IN_TIME, 1),
    ("poisson", {}, IN_TIME | {"adjust_time": True}, 1),
    ("poisson", {}, IN_TIME | {"adjust_space": True}, 1),
    ("bernoulli", {"rates": "both"}, IN_TIME | {"adjust_time": True}, 1),
    ("permutation", {"combine": "multivariate"}, IN_TIME, 2),
    ("poisson", {"combine": "adjustment", "rates": "both"}, None, 2),
    ("multinomial", {"window": "network"}, None, 1),
    ("ordinal", {"rates": "low"}, IN_TIME, 1),
    ("ordinal", {"rates": "both"}, None, 1),
    ("normal", {"window": "ellipse", "rates": "both"}, None, 1),
    ("exponential", {}, IN_TIME, 1),
]


def quiet_rows(random, model, period, sets):
    town, days = cities.Town.make(random, PLACES), DAYS if period else 1
    if model in cities.COUNT_MODELS:
        return town.count_rows(
            model, *cities.quiet_counts(random, model, (sets, PLACES, days), 20), period
        )
    count = 60 if period or model != "ordinal" else 600  # so many are dealt a category at a time
    place, day = np.arange(count) % PLACES, random.integers(0, days, count)
    values, is_case = cities.quiet_values(random, model, count)
    return town.rows(model, place, day, 1 * is_case, np.ones(count), days, period, values=values)


@pytest.mark.parametrize(("model", "options", "period", "sets"), SCANS, ids=str)
def test_p_is_uniform(model, options, period, sets):
    random, found = np.random.default_rng(3), []
    for seed in range(CITIES):
        asked = ScanSettings(
            replicates=REPLICATES, seed=seed, ellipses=((3.0, 2),), nearest=5, **options
        )
        scan = scan_locations(
            Locations(quiet_rows(random, model, period, sets)), asked, runner=Runner(1)
        )
        llr = scan.windows[0].llr if scan.windows else 0
        # Ties count against a cluster. Broken at random, they leave p exactly uniform.
        ties = 1 + np.count_nonzero(np.abs(scan.maxima - llr) <= 1e-9)
        above = np.count_nonzero(scan.maxima > llr + 1e-9)
        found.append((above + random.random() * ties) / (REPLICATES + 1))
    assert stats.kstest(found, "uniform").pvalue > 0.01 / len(SCANS)
