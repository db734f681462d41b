"""A stored night, read for its pages."""

import json
from dataclasses import fields
from datetime import date
from typing import Any

import shapely

from atalaia.core.errors import NotFoundError
from atalaia.core.language import _, counted
from atalaia.store import access, layers, nights, plans, runs
from atalaia.store.database import Connection
from atalaia.web.pages.night_view import NightView, Part
from atalaia.web.pages.visits import Visit
from atalaia.workflows.city import City

SHAPE_FILES = ("zones.geojson", "clusters.geojson", "ground.geojson")
_OLD_CASES_DAYS = 3


def open_night(
    visit: Visit, connection: Connection, run: int | None, day: date | None, key: str | None
) -> NightView | None:
    """None before the first run. Opening it is audited, as its counts can be small."""
    if (found := nights.find(connection, run, day)) is None:
        if run or day:
            raise NotFoundError(_("No run was published by then."))
        return None
    headings = nights.headings(connection, found)
    shown = next((one for one in headings if one.key == key), nights.foremost(headings))
    files = plans.files(connection, shown.id, ["result.json", *SHAPE_FILES])
    zones, clusters, ground = (
        json.loads(files.get(name, '{"features": []}'))["features"] for name in SHAPE_FILES
    )
    access.audit(connection, "export", f"run {found.id} {shown.key} page", visit.who)
    return NightView(
        run=found,
        headings=headings,
        shown=shown,
        result=json.loads(files["result.json"]),
        zones=list(map(_part, zones)),
        clusters=list(map(_part, clusters)),
        ground=ground,
        changes=nights.changes(connection, found),
        layers=layers.of_run(connection, found.id),
    )


def layer_names() -> dict[str, str]:
    return {
        "prevalence": _("Prevalence and NNE"),
        "metapopulation": _("Simulated risk"),
        "vaccination": _("Vaccination"),
        "participation": _("Blind spots"),
    }


def data_freshness(days: dict[str, Any]) -> str:
    """`days` are those of `nights.freshness`."""
    case, report = days["last_case"], days["last_report"]
    return " ".join(
        [
            _("Latest case: {day}.", day=case) if case else _("There are no cases."),
            _("Latest report: {day}.", day=report) if report else _("There are no reports."),
        ]
    )


def standing(visit: Visit, connection: Connection, night: NightView | None) -> dict[str, Any]:
    """Whether the night is the one that is up, how fresh it is, and what to beware of."""
    published, latest = runs.published(connection), runs.history(connection, 1)
    is_up, warnings = night is None or (published and published.id == night.run.id), []
    freshness = _("Published {time}.", time=visit.moment(night.run.published_at)) if night else ""
    if not is_up:
        return {
            "is_up": False,
            "freshness": freshness,
            "warnings": [_("This is not the latest run.")],
        }
    if latest and latest[0]["status"] == "failed":
        warnings.append(
            f"{_('The run for {day} failed.', day=latest[0]['day'])} {_(latest[0]['error'])}"
        )
    if published and published.stale:
        warnings.append(
            _(
                "These zones may be out of date: they were published {ago}.",
                ago=_ago(published.age_seconds),
            )
        )
    elif night and is_old(visit.city, night.run.day):
        warnings.append(_("The latest run is of {day}.", day=night.run.day))
    days = nights.freshness(connection)
    last = days["last_case"]
    if night and last and (night.run.day - last).days > _OLD_CASES_DAYS:
        warnings.append(_("No case is later than {day}. Is a file missing?", day=last))
    return {
        "is_up": True,
        "freshness": f"{freshness} {data_freshness(days)}",
        "warnings": warnings,
    }


def is_old(city: City, night: date) -> bool:
    return (city.settings.today() - night).days > 1


def _part(feature: dict[str, Any]) -> Part:
    given = feature["properties"]
    shown = {one.name: given[one.name] for one in fields(Part) if one.name in given}
    return Part(**shown, shape=shapely.geometry.shape(feature["geometry"]))


def _ago(seconds: float) -> str:
    """
    >>> _ago(30), _ago(4000), _ago(300_000)
    ('under an hour ago', '1 hour ago', '3 days ago')
    """
    if days := int(seconds // 86_400):
        return counted(days, "{n} day ago", "{n} days ago")
    if hours := int(seconds // 3600):
        return counted(hours, "{n} hour ago", "{n} hours ago")
    return _("under an hour ago")
