"""A plan and its evaluation as files. docs/reference/plan-files.md is the format's contract."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

import shapely
from shapely.geometry.base import BaseGeometry

from atalaia._version import __version__
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.stored_messages import recalled, record_of
from atalaia.core.types import JsonObject
from atalaia.geo.areas import polygons_only
from atalaia.plan.evaluation import Evaluation
from atalaia.plan.model import NO_ZONE, OUTSIDE, FieldResult, Forecast, Ground, Line, Plan
from atalaia.plan.options import Planning
from atalaia.report.pages import render_page
from atalaia.report.plan import wording as plan_wording
from atalaia.report.plan.sheets import render_sheets
from atalaia.report.scan.documents import to_json
from atalaia.report.spreadsheet import csv_text

FORMAT = 1
PLAN_FILES = ("plan.csv", "plan.geojson", "sheets.html", "plan.json")
RESULT_FILES = ("evaluation.html", "evaluation.json")

_ZONE_WORDS = {OUTSIDE: "outside", NO_ZONE: "none"}
# An invited area's outline may stray from the true one by this share of the area's width.
_OUTLINE_ERROR = 1 / 200


def plan_document(plan: Plan) -> JsonObject:
    """The content of plan.json."""
    forecasts = [
        vars(one)
        | {"geometry": _geojson(_lightened(one.geometry) if one.zone == NO_ZONE else one.geometry)}
        for one in plan.forecasts
    ]
    lines = [
        vars(one) | {"invite_shape": _geojson(_lightened(one.invite_shape))} for one in plan.lines
    ]
    parts = {
        "planning": vars(plan.planning),
        "lines": lines,
        "forecasts": forecasts,
        "messages": record_of(plan.title, plan.notes),
    }
    document: JsonObject = json.loads(
        to_json({"format": FORMAT, "atalaia_version": __version__} | vars(plan) | parts)
    )
    return document


def _lightened(shape: BaseGeometry | None) -> BaseGeometry | None:
    """With fewer corners and fewer digits. It still holds the middles of the same places."""
    if shape is None or not shape.area:
        return shape
    error = _OUTLINE_ERROR * math.sqrt(shape.area / shapely.get_num_geometries(shape))
    digits = math.ceil(-math.log10(error / 2))
    return polygons_only(shapely.transform(shape.simplify(error), lambda xy: xy.round(digits)))


def _geojson(shape: BaseGeometry | None) -> object:
    return None if shape is None else shapely.orient_polygons(shape).__geo_interface__


def _line_of(stored: JsonObject) -> Line:
    shape = stored.get("invite_shape") and shapely.geometry.shape(stored["invite_shape"])
    return Line(**{**stored, "invite": tuple(stored.get("invite", ())), "invite_shape": shape})


def plan_of(document: JsonObject) -> Plan:
    if document["format"] > FORMAT:
        raise InputError(
            Message("plan_file.newer_format", "A newer Atalaia made this plan. Upgrade this one.")
        )
    forecasts = []
    for one in document["forecasts"]:
        shape = one["geometry"] and shapely.geometry.shape(one["geometry"])
        forecasts.append(Forecast(**{**one, "places": tuple(one["places"]), "geometry": shape}))
    record = document.get("messages")
    return Plan(
        **{name: document[name] for name in ("id", "on_earth", "covered", "gap")},
        title=recalled(document["title"], record),
        # Release 0.2.0 had only the study's rule, and did not name it.
        planning=Planning(**{"rule": "study", **document["planning"]}),
        lines=tuple(map(_line_of, document["lines"])),
        forecasts=tuple(forecasts),
        notes=tuple(recalled(note, record) for note in document["notes"]),
    )


def plan_rows(plan: Plan) -> list[JsonObject]:
    """A row for each of the plan's lines, as in the CSV and the GeoJSON."""
    axes = ("lon", "lat") if plan.on_earth else ("x", "y")
    return [
        {
            "plan": plan.id,
            "zone": _ZONE_WORDS.get(line.zone, line.zone),
            "site": line.site,
            "name": line.name,
            "kind": line.kind,
            **dict(zip(axes, (line.lon, line.lat), strict=True)),
            "tests": line.tests,
            "expected_positives": round(line.positives, 1),
            "low": line.low,
            "high": line.high,
            "reason": plan_wording.reason(plan, line),
            "address": line.address,
            "invite": line.invite,
        }
        for line in plan.lines
    ]


def plan_csv(plan: Plan) -> str:
    """Its last two columns are blank, for the field's results."""
    rows = plan_rows(plan)
    return csv_text([*rows[0], "tested", "positive"], ([*row.values(), "", ""] for row in rows))


def plan_geojson(plan: Plan) -> str:
    features = [
        {
            "type": "Feature",
            "properties": row,
            "geometry": {"type": "Point", "coordinates": [line.lon, line.lat]},
        }
        for row, line in zip(plan_rows(plan), plan.lines, strict=True)
    ]
    return to_json({"type": "FeatureCollection", "features": features})


def plan_files(plan: Plan, outlines: Ground) -> dict[str, str]:
    texts = (
        plan_csv(plan),
        plan_geojson(plan),
        render_sheets(plan, outlines),
        to_json(plan_document(plan)),
    )
    return dict(zip(PLAN_FILES, texts, strict=True))


def evaluation_files(
    plan: Plan, results: Sequence[FieldResult], found: Evaluation
) -> dict[str, str]:
    """An infinite ratio is null in the JSON."""

    def finite(pairs: list[tuple[str, object]]) -> dict[str, object]:
        return {name: None if value == math.inf else value for name, value in pairs}

    document = {"format": FORMAT, "plan": plan.id, **asdict(found, dict_factory=finite)}
    page = render_page("evaluation.html", plan=plan, found=found, say=plan_wording)
    return dict(
        zip(
            RESULT_FILES,
            (page, to_json(document | {"results": list(map(vars, results))}, 1)),
            strict=True,
        )
    )


def read_plan_folder(folder: Path) -> tuple[Plan, list[FieldResult]]:
    """A plan made from files, and any results that it has."""
    if not (folder / "plan.json").is_file():
        raise InputError(
            Message(
                "plan_file.missing",
                "{folder}: it holds no plan.json. Name the --out folder of a plan.",
                folder=folder,
            )
        )
    try:
        plan = plan_of(json.loads((folder / "plan.json").read_bytes()))
        done = folder / "evaluation.json"
        results = json.loads(done.read_bytes())["results"] if done.is_file() else []
        return plan, [FieldResult(**one) for one in results]
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError, shapely.GEOSException) as error:
        raise InputError(
            Message(
                "plan_file.damaged", "{folder}: its plan is damaged. Make it again.", folder=folder
            )
        ) from error
