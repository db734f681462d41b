"""A downloaded table of cases that has nothing to compare them with."""

import pandas as pd
import pytest

from atalaia import InputError, scan_table


def test_a_table_of_cases_alone_is_told_both_ways_on():
    table = pd.DataFrame({"lon": [-35, -35.1], "lat": -8, "SE 01/2024": [3, 1], "SE 02/2024": 2})
    with pytest.raises(InputError, match=r"--population FILE.*--time"):
        scan_table(table, replicates=9)
