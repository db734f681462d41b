"""A result as JSON, GeoJSON and CSV. docs/reference/results.md is the format's contract."""

import json
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import shapely

from atalaia._version import __version__
from atalaia.core.types import JsonObject
from atalaia.report.scan import extra_fields
from atalaia.report.scan.backdrop import Backdrop
from atalaia.report.spreadsheet import csv_text
from atalaia.report.weeks import week_code
from atalaia.scan.clusters import Cluster
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanBasis, ScanResult
from atalaia.scan.tallies import Tally
from atalaia.scan.zones import Zone, outside_zones

FORMAT = 1
_EVIDENCE_FIELDS = (
    "evidence",
    "alarm",
    "reason",
    "evidence_p_value",
    "found_by",
    "artefact",
    "dismissed",
    "llr",
    "signal_ranks",
)


def heading(title: str, credit: str) -> JsonObject:
    """What every result.json starts with."""
    return {"format": FORMAT, "atalaia_version": __version__, "title": title, "credit": credit}


def result_document(result: ScanResult, title: str, credit: str) -> JsonObject:
    """The content of result.json, but for the record of its messages."""
    settings, rows = result.basis.settings, result.basis.locations.rows
    controls = result.population - result.cases if MODELS[result.model].has_controls else None
    return {
        **heading(title, credit),
        "settings": {
            "table": result.basis.source and Path(result.basis.source).name,
            "model": result.model,
            "crs": rows.space.name,
            "areas": rows.areas and Path(rows.areas.source).name,
            "area_key": result.basis.area_key,
            **vars(settings),
            **_period_record(result),
            **extra_fields.of_inputs(result.basis),
        },
        "totals": {
            "rows": len(rows.ids),
            "locations": len(result.basis.locations.xy),
            "cases": result.cases,
            "controls": controls,
            "population": result.population,
        },
        **({"input": result.basis.account.totals()} if result.basis.account.read else {}),
        "of_tests": rows.of_tests,
        "chance_llr": result.clusters[0].window.chance_llr if result.clusters else None,
        "notes": result.notes,
        "clusters": [cluster_record(one, result.basis) for one in result.clusters],
        "zones": [zone_record(zone) for zone in result.zones],
        "outside": outside_zones(result.basis.locations, result.clusters)._asdict(),
    }


def _period_record(result: ScanResult) -> JsonObject:
    """The settings of time, with the days and the trend that were settled on."""
    if (timeline := result.basis.locations.timeline) is None:
        return {}
    record = vars(timeline.period) | {"trend_percent": timeline.trend_percent}
    if timeline.edges is not None:
        record |= {"start": str(timeline.edges[0]), "end": str(timeline.edges[-1] - timedelta(1))}
    return record | {"covariates": result.basis.covariates}


def cluster_record(cluster: Cluster, basis: ScanBasis) -> JsonObject:
    """One cluster, as it stands in result.json."""
    on_earth = basis.locations.rows.space.on_earth
    return {
        "rank": cluster.rank,
        "significant": cluster.significant,
        "llr": cluster.llr,
        "p_value": cluster.p_value,
        "gumbel_p_value": cluster.gumbel_p_value,
        **({"recurrence_days": cluster.recurrence_days} if cluster.start else {}),
        "centre": dict(zip(_axes(on_earth), cluster.centre, strict=True)),
        "radius": cluster.radius,
        "radius_unit": "m" if on_earth else "plane",
        **_tally_record(cluster),
        **extra_fields.of_cluster(cluster, basis.settings),
    }


def zone_record(zone: Zone) -> JsonObject:
    """One zone, as it stands in result.json."""
    head = {"rank": zone.rank, "kind": zone.kind, "clusters": zone.clusters}
    judged = {name: getattr(zone, name) for name in _EVIDENCE_FIELDS} if zone.reason else {}
    return {**head, **judged, "p_value": zone.p_value, **_tally_record(zone)}


def _tally_record(part: Tally) -> JsonObject:
    return {
        **({"start": str(part.start), "end": str(part.end)} if part.start else {}),
        "cases": part.cases,
        "population": part.population,
        "expected": part.expected,
        "relative_risk": extra_fields.finite(part.relative_risk) if part.has_risk else None,
        "population_check": part.population_check,
        "warnings": part.warnings,
        "places": part.places,
        "members": part.members,
        **extra_fields.of_tally(part),
    }


def _axes(on_earth: bool) -> tuple[str, str]:
    return ("lon", "lat") if on_earth else ("x", "y")


def flat(record: JsonObject) -> JsonObject:
    """A record fit for a row: the centre in two columns, and the number of members for ids."""
    row = extra_fields.spread_out(record)
    row.update({f"centre_{axis}": value for axis, value in row.pop("centre", {}).items()})
    row["member_count"] = len(row.pop("members"))
    return row


def feature_collection(
    parts: Sequence[Cluster | Zone], records: Sequence[JsonObject]
) -> JsonObject:
    """Shapes with their records, wound as RFC 7946 asks."""
    features = [
        {
            "type": "Feature",
            "id": part.rank,
            "properties": flat(record),
            "geometry": shapely.orient_polygons(part.geometry).__geo_interface__,
        }
        for part, record in zip(parts, records, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def ground_collection(backdrop: Backdrop) -> JsonObject:
    """The areas, places or squares under the zones, with their counts."""
    shapes = shapely.orient_polygons(backdrop.shapes)
    columns = (
        backdrop.labels or [""] * len(shapes),
        backdrop.cases,
        backdrop.people,
        backdrop.expected,
    )
    features: list[JsonObject] = [
        {
            "type": "Feature",
            "properties": {
                "name": name,
                "cases": int(cases),
                "people": people,
                "expected": round(due, 3),
            },
            "geometry": json.loads(shape),
        }
        for shape, name, cases, people, due in zip(
            shapely.to_geojson(shapes), *columns, strict=True
        )
    ]
    if backdrop.means is not None:
        for feature, mean in zip(features, map(extra_fields.finite, backdrop.means), strict=True):
            share = {"category": backdrop.category, "share": mean}
            feature["properties"] |= {"mean": mean} if backdrop.category is None else share
    return {"type": "FeatureCollection", "features": features}


def to_json(document: Mapping[str, object], indent: int | None = None) -> str:
    """Strict JSON: a NaN or an infinity is an error, not a word that other programs reject."""
    text = json.dumps(
        document, default=np.generic.item, allow_nan=False, ensure_ascii=False, indent=indent
    )
    return text + "\n"


def clusters_csv(records: Sequence[JsonObject], on_earth: bool, is_usual: bool = True) -> str:
    """A row for each cluster. The usual scan has no columns `rate` and `shape`."""
    columns = [
        *("rank", "significant", "cases", "population", "expected", "relative_risk", "llr"),
        *("p_value", "gumbel_p_value", *(f"centre_{axis}" for axis in _axes(on_earth))),
        *(
            "radius",
            "radius_unit",
            "member_count",
            "population_check",
            "warnings",
            "places",
            "members",
        ),
    ]
    if records and "start" in records[0]:
        columns += ["start", "end", "recurrence_days", "start_week", "end_week"]
    rows = [flat(record) | {"members": record["members"]} | _weeks(record) for record in records]
    columns += [] if is_usual else ["rate", "shape"]
    known = {*columns, "rate", "shape"}
    columns += [name for row in rows[:1] for name in row if name not in known]
    return csv_text(columns, ([row[column] for column in columns] for row in rows))


def _weeks(record: JsonObject) -> dict[str, int]:
    days = (name for name in ("start", "end") if name in record)
    return {f"{name}_week": week_code(date.fromisoformat(record[name])) for name in days}
