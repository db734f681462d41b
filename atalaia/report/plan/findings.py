"""A scan's result files, read back for a plan."""

import json
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from atalaia.core.errors import InputError
from atalaia.geo.areas import polygons_only
from atalaia.plan.model import Findings, Ground, Target
from atalaia.report.scan.documents import FORMAT
from atalaia.scan.zones import OutsideCounts

FILES = ("result.json", "zones.geojson", "ground.geojson")


def read_folder(folder: Path) -> dict[str, str]:
    if not (folder / FILES[0]).is_file():
        raise InputError(f"{folder}: it holds no result.json. Name the --out folder of a scan.")
    paths = (folder / name for name in FILES)
    return {path.name: path.read_text("utf-8-sig", "replace") for path in paths if path.is_file()}


def findings_of(source: str, files: Mapping[str, str], fallback: Ground | None = None) -> Findings:
    """`fallback` serves where the results have no ground, as those of an earlier release."""
    try:
        result, zones = (json.loads(files[name]) for name in FILES[:2])
        if result["format"] > FORMAT:
            raise InputError(f"{source}: a newer Atalaia wrote it. Upgrade this one.")
        shapes = [_shape(feature) for feature in zones["features"]]
        ground = _ground(json.loads(files[FILES[2]]), result) if FILES[2] in files else None
        ground = ground or fallback or _around(shapes)
        if ground is None:
            raise InputError(f"{source}: it does not say where people live. Run the scan again.")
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
        raise InputError(f"{source}: its results are damaged. Run the scan again.") from error


def _findings(result: dict[str, Any], shapes: list[Any], ground: Ground) -> Findings:
    settings, totals = result.get("settings", {}), result.get("totals", {})
    zones = [
        Target(
            rank=rank,
            overlap=zone["kind"] == "overlap",
            places=tuple(zone["places"]),
            cases=int(zone["cases"]),
            population=float(zone["population"]),
            expected=float(zone["expected"]),
            llr=max(result["clusters"][one - 1]["llr"] for one in zone["clusters"]),
            doubted=zone["population_check"] == "participation",
            geometry=shape,
        )
        for rank, (zone, shape) in enumerate(zip(result["zones"], shapes, strict=True), 1)
    ]
    return Findings(
        title=result["title"],
        model=settings.get("model", "poisson"),
        on_earth=settings.get("crs") != "cartesian",
        cases=totals.get("cases", 0),
        population=totals.get("population", 0),
        of_tests=result.get("of_tests", False),
        # The greatest of n ratios by chance is about log n.
        chance_llr=result.get("chance_llr") or math.log(totals.get("locations", 1)),
        zones=tuple(zones),
        outside=OutsideCounts(**result["outside"]) if "outside" in result else _rest(totals, zones),
        ground=ground,
    )


def _rest(totals: dict[str, Any], zones: list[Target]) -> OutsideCounts:
    """For results that do not count what is outside the zones. Exact where only pairs overlap."""
    rest = np.array([totals.get(key, 0) for key in ("cases", "population", "cases")], float)
    for one in zones:
        rest -= np.multiply([one.cases, one.population, one.expected], -1 if one.overlap else 1)
    return OutsideCounts(rest[0], rest[1] - rest[0] if totals.get("controls") else 0, rest[2])


def _shape(feature: dict[str, Any]) -> Any:
    shape = shapely.geometry.shape(feature["geometry"])
    return shape if shape.geom_type == "Point" else polygons_only(shape)


def _ground(collection: dict[str, Any], result: dict[str, Any]) -> Ground | None:
    if not (features := collection["features"]):
        return None
    shapes = np.array(list(map(_shape, features)), object)
    if shapes[0].geom_type == "Point":  # a place reaches half-way to the next
        xy = shapely.get_coordinates(shapes)
        apart = KDTree(xy).query(xy, [2])[0][:, 0]
        shapes = shapely.buffer(
            shapes, np.minimum(apart, min(np.median(apart), 1e6)) / 2, quad_segs=4
        )
    people, cases, names = (
        [one["properties"][key] for one in features] for key in ("people", "cases", "name")
    )
    residents = result["settings"]["model"] == "poisson"
    kept = np.flatnonzero(shapely.area(shapes) > 0)
    if not np.any(people):
        return None
    among, ill = (np.array(column, float)[kept] for column in (people, cases))
    return Ground(shapes[kept], [names[at] for at in kept], among, ill, residents)


def _around(zones: list[Any]) -> Ground | None:
    if not zones:
        return None
    return Ground(np.array([shapely.union_all(zones)]), [""], np.ones(1), np.zeros(1), False)
