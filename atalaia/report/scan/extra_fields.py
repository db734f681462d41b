"""The fields of result.json that only some windows, models and inputs have."""

import math

from atalaia.core.types import JsonObject
from atalaia.scan.clusters import Cluster
from atalaia.scan.models.base import ValueSummary
from atalaia.scan.result import ScanBasis
from atalaia.scan.settings import ScanSettings
from atalaia.scan.tallies import Tally


def finite(value: float) -> float | None:
    """JSON has no word for an infinity, or for what is not a number."""
    return float(value) if math.isfinite(value) else None


def of_inputs(basis: ScanBasis) -> JsonObject:
    """The settings that come with the rows."""
    rows = basis.locations.rows
    record = {
        "data_sets": rows.set_names,
        "categories": rows.categories,
        "network_nodes": rows.network and rows.network.size,
        "network_links": rows.network and len(rows.network.links),
        "grid_centres": None if rows.centres is None else len(rows.centres),
        "known_risk_count": len(rows.risks),
    }
    return {**basis.given, **{name: value for name, value in record.items() if value}}


def of_cluster(cluster: Cluster, settings: ScanSettings) -> JsonObject:
    record: JsonObject = {"rate": cluster.rate, "shape": cluster.shape}
    if ellipse := cluster.ellipse:
        record["ellipse"] = {
            "long": ellipse.long_m,
            "short": ellipse.short_m,
            "angle": ellipse.angle,
        }
    if cluster.path_m is not None:
        record["path"] = cluster.path_m
    if settings.secondary in ("gini", "both"):
        record["gini"] = cluster.gini
    if cluster.shape == "temporal":
        record["places"] = ()
    return record


def of_tally(part: Tally) -> JsonObject:
    data_sets = [
        {
            "name": one.name,
            "cases": one.cases,
            "expected": one.expected,
            "relative_risk": finite(one.relative_risk) if part.has_risk else None,
            **_of_values(one.values),
        }
        for one in part.data_sets
    ]
    return _of_values(part.values) | ({"data_sets": data_sets} if data_sets else {})


def _of_values(values: tuple[ValueSummary, ...]) -> JsonObject:
    records = [
        vars(one) | {"inside": finite(one.inside), "outside": finite(one.outside)} for one in values
    ]
    return {"values": records} if records else {}


def spread_out(record: JsonObject) -> JsonObject:
    """The record with a column for each figure that these fields nest.

    >>> spread_out({"rank": 1, "data_sets": [{"name": "lab", "cases": 7}]})
    {'rank': 1, 'cases_lab': 7}
    """
    row = dict(record)
    row |= {f"ellipse_{name}": value for name, value in row.pop("ellipse", {}).items()}
    for one in row.pop("values", ()):
        ending = "" if one["category"] is None else f"_{one['category']}"
        row |= {f"{one['kind']}_{side}{ending}": one[side] for side in ("inside", "outside")}
    for one in map(spread_out, row.pop("data_sets", ())):
        name = one.pop("name")
        row |= {f"{column}_{name}": value for column, value in one.items()}
    return row
