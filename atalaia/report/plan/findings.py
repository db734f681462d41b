"""A scan's result files, read back as the planner's `Findings`.

A result that is still in memory needs no files: see `plan.findings.findings_from_scan`.
"""

import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.stored_messages import recalled
from atalaia.core.types import JsonObject
from atalaia.plan.findings import (
    ground_from_counts,
    ground_of_zones,
    rough_chance_llr,
    seeks_zones,
    valid_shape,
)
from atalaia.plan.model import Findings, Ground, ZoneFindings
from atalaia.report.scan.documents import FORMAT
from atalaia.report.scan.periods import LayerPeriods
from atalaia.scan.zones import OutsideCounts

FILES = ("result.json", "zones.geojson", "ground.geojson")


def read_folder(folder: Path) -> dict[str, str]:
    if not (folder / FILES[0]).is_file():
        raise InputError(
            Message(
                "findings.no_result_file",
                "{folder}: it holds no result.json. Name the --out folder of a scan.",
                folder=folder,
            )
        )
    paths = (folder / name for name in FILES)
    return {path.name: path.read_text("utf-8-sig", "replace") for path in paths if path.is_file()}


def findings_of(source: str, files: Mapping[str, str], fallback: Ground | None = None) -> Findings:
    """`fallback` serves where the results have no ground, as those of an earlier release."""
    try:
        result, zones = (json.loads(files[name]) for name in FILES[:2])
        if result["format"] > FORMAT:
            raise InputError(
                Message(
                    "findings.newer_format",
                    "{source}: a newer Atalaia wrote it. Upgrade this one.",
                    source=source,
                )
            )
        shapes = [valid_shape(_shape(feature)) for feature in zones["features"]]
        ground = _ground(json.loads(files[FILES[2]]), result) if FILES[2] in files else None
        ground = ground or fallback or ground_of_zones(shapes)
        if ground is None:
            raise InputError(
                Message(
                    "findings.no_ground",
                    "{source}: it does not say where people live. Run the scan again.",
                    source=source,
                )
            )
        return _findings(result, shapes, ground)
    except InputError:
        raise
    except (
        KeyError,
        IndexError,
        TypeError,
        ValueError,
        AttributeError,
        shapely.GEOSException,
    ) as error:
        raise InputError(
            Message(
                "findings.damaged",
                "{source}: its results are damaged. Run the scan again.",
                source=source,
            )
        ) from error


def _findings(result: JsonObject, shapes: list[BaseGeometry], ground: Ground) -> Findings:
    settings, totals = result.get("settings", {}), result.get("totals", {})
    zones = [
        ZoneFindings(
            rank=rank,
            overlap=zone["kind"] == "overlap",
            places=tuple(zone["places"]),
            cases=int(zone["cases"]),
            population=float(zone["population"]),
            expected=float(zone["expected"]),
            llr=zone.get("llr")
            or max(result["clusters"][one - 1]["llr"] for one in zone["clusters"]),
            doubted=zone["population_check"] == "participation",
            geometry=shape,
            evidence=zone.get("evidence", "unchecked"),
            alarm=zone.get("alarm", True),
            is_added=not zone["clusters"],
            set_aside=zone.get("dismissed", False),
        )
        for rank, (zone, shape) in enumerate(zip(result["zones"], shapes, strict=True), 1)
    ]
    title = recalled(result["title"], result.get("messages"))
    if (periods := LayerPeriods(result)).scanned:
        title = Message("findings.title", "{title}. {days}", title=title, days=periods.zones)
    model = settings.get("model", "poisson")
    in_zones = {rank for zone in result["zones"] for rank in zone["clusters"]}
    return Findings(
        title=title,
        model=model,
        on_earth=settings.get("crs") != "cartesian",
        cases=totals.get("cases", 0),
        population=totals.get("population", 0),
        of_tests=result.get("of_tests", False),
        chance_llr=result.get("chance_llr") or rough_chance_llr(totals.get("locations", 1)),
        zones=tuple(zones),
        outside=OutsideCounts(**result["outside"]) if "outside" in result else _rest(totals, zones),
        ground=ground,
        sought_zones=seeks_zones(
            settings.get("rates", "high"), settings.get("window", "circle"), model
        ),
        has_other_clusters=any(
            one["significant"] and one["rank"] not in in_zones for one in result["clusters"]
        ),
        data_sets=len(settings.get("data_sets", ())) or 1,
    )


def _rest(totals: JsonObject, zones: list[ZoneFindings]) -> OutsideCounts:
    """What is outside the zones, for an earlier release's results, which do not say.

    It is the totals, less each cluster, plus each overlap. That is exact unless three or more
    clusters share a place.
    """
    rest = np.array([totals.get(key, 0) for key in ("cases", "population", "cases")], float)
    for one in zones:
        rest -= np.multiply([one.cases, one.population, one.expected], -1 if one.overlap else 1)
    return OutsideCounts(rest[0], rest[1] - rest[0] if totals.get("controls") else 0, rest[2])


def _shape(feature: JsonObject) -> BaseGeometry:
    return shapely.geometry.shape(feature["geometry"])


def _ground(collection: JsonObject, result: JsonObject) -> Ground | None:
    if not (features := collection["features"]):
        return None
    properties = [one["properties"] for one in features]
    return ground_from_counts(
        [_shape(one) for one in features],
        [one["name"] for one in properties],
        np.array([one["people"] for one in properties], float),
        np.array([one["cases"] for one in properties], float),
        result["settings"]["model"],
        np.array([one["expected"] for one in properties], float),
    )
