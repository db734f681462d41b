"""Small generated scans of each kind, whose figures can be worked out by hand."""

from functools import cache

import numpy as np
import pandas as pd

from atalaia import DataSets, Period, ScanWindows, SecondaryClusters, scan_table
from tests.samples import street

MARKUP = "=<img src=x onerror=window.hit=1>{{7*7}}"
_SMALL_AND_APART = {"max_share": 0.25, "overlap": "none"}
_UP_AND_DOWN = [30, 30, 80, 80, 30, 30, 30, 30, 2, 2, 30, 30]


def _people(usual, unusual):
    """Twelve blocks of 30 people, who take the values in turn. Blocks 2 and 3 are unusual."""
    blocks = street([0] * 12)[["lon", "lat"]]
    values = [np.resize(unusual if block in (2, 3) else usual, 30) for block in range(12)]
    return blocks.loc[blocks.index.repeat(30)].assign(value=np.concatenate(values))


def _days(usual, unusual):
    """Four blocks for 20 days. 11 to 13 January are unusual."""
    days = pd.DataFrame({"date": pd.date_range("2024-01-01", periods=20)})
    days["cases"] = np.where(days.index.isin([10, 11, 12]), unusual, usual)
    return street([0] * 4)[["id", "lon", "lat"]].merge(days, "cross").assign(population=1000)


def _diagonal():
    column, row = np.indices((7, 7)).reshape(2, -1)
    cases = np.where((column == row) & (abs(row - 3) <= 2), 60, 10)
    return pd.DataFrame({"lon": column / 100, "lat": row / 100, "cases": cases, "population": 500})


def _sets():
    calm, raised = street([30] * 12), street([10, 10, 60, 60] + [10] * 8)
    return pd.concat([raised.assign(source="official"), calm.assign(source=MARKUP)])


def _chain(shape):
    table = street([10, 10, 60, 60] + [10] * 8)
    ids = table["id"].to_numpy()
    links = pd.DataFrame({"from": ids[:-1], "to": ids[1:], "length": 1500})
    return table, {"windows": ScanWindows(shape=shape, network=links)}


def _values(model, usual, unusual, **more):
    return _people(usual, unusual), {"model": model, "value": "value", **more}


_TEMPORAL = {"period": Period(time="retrospective"), "windows": ScanWindows(shape="temporal")}
_GRADES = ["mild", "severe", MARKUP]
KINDS = {
    "low": lambda: (street(_UP_AND_DOWN[4:]), {"rates": "low"}),
    "nothing low": lambda: (street([30] * 8), {"rates": "low"}),
    "both": lambda: (street(_UP_AND_DOWN), {"rates": "both"}),
    "iterative": lambda: (
        street(_UP_AND_DOWN),
        {"rates": "both", "secondary": SecondaryClusters(method="iterative", cutoff=0.1)},
    ),
    "gini": lambda: (
        street(_UP_AND_DOWN),
        {"secondary": SecondaryClusters(method="gini", cutoff=0.1)},
    ),
    "ellipse": lambda: (_diagonal(), {"windows": ScanWindows(shape="ellipse")}),
    "network": lambda: _chain("network"),
    "flexible": lambda: _chain("flexible"),
    "temporal": lambda: (_days(5, 20), _TEMPORAL),
    "quiet days": lambda: (_days(5, 5), _TEMPORAL),
    "sets": lambda: (_sets(), {"data_sets": DataSets(column="source")}),
    "ordinal": lambda: _values(
        "ordinal", ["mild"] * 4 + ["severe"], _GRADES[1:], categories=_GRADES
    ),
    "multinomial": lambda: _values("multinomial", ["a", "b"], ["c"]),
    "normal": lambda: _values("normal", [3000, 3400], [2400, 2600], rates="low"),
    "no spread": lambda: _values("normal", [3000, 3400], [3400, 3000]),
    "exponential": lambda: _values("exponential", [20, 40], [2, 4]),
}


@cache
def scanned(kind):
    table, options = KINDS[kind]()
    limits = {} if "period" in options else _SMALL_AND_APART
    return scan_table(table, replicates=19, **limits, **options)
