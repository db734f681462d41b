"""A stored night, read for its pages."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from datetime import date, timedelta

import shapely

from atalaia.core.errors import NotFoundError
from atalaia.core.language import _, shown
from atalaia.core.messages import Message
from atalaia.core.stored_messages import MessageRecord, recalled
from atalaia.core.types import JsonObject
from atalaia.plan.evaluation import as_evidence
from atalaia.plan.updating import updated_risk
from atalaia.report.evidence import cautions
from atalaia.report.maps.overlays import Overlay
from atalaia.report.plan.findings import FILES, findings_of
from atalaia.report.risk.surface import surface_overlay
from atalaia.store import access, layers, nights, plans, runs, surfaces, tracked_clusters
from atalaia.store.database import Connection
from atalaia.store.nights import Run
from atalaia.store.window import hindsight
from atalaia.web.pages.ages import age_notice, is_old
from atalaia.web.pages.night_view import Finding, NightView
from atalaia.web.pages.visits import Visit
from atalaia.workflows.planning import EVIDENCE_DAYS, saved_plan
from atalaia.workflows.risk_layers.applicable import shown_layers

SHAPE_FILES = ("zones.geojson", "clusters.geojson", "ground.geojson")
NO_RUN = Message("pages.no_run", "No run was published by then.")
_OLD_CASES_DAYS = 3
_RECENT_DAYS = 13


def open_night(
    visit: Visit, connection: Connection, run: int | None, day: date | None, key: str | None
) -> NightView | None:
    """It is None before the first run. Opening a night is audited, as its counts can be small."""
    if (found := nights.find(connection, run, day)) is None:
        if run or day:
            raise NotFoundError(NO_RUN)
        return None
    headings = nights.headings(connection, found)
    heading = next((one for one in headings if one.key == key), nights.foremost(headings))
    files = plans.files(connection, heading.id, ["result.json", *SHAPE_FILES])
    zones, clusters, ground = (
        json.loads(files.get(name, '{"features": []}'))["features"] for name in SHAPE_FILES
    )
    access.audit(connection, "export", f"run {found.id} {heading.key} page", visit.who)
    result = json.loads(files["result.json"])
    record = result.get("messages")
    dismissed = tracked_clusters.dismissed_zones(connection, heading.id)
    judged = [_finding(one, record) for one in zones]
    return NightView(
        run=found,
        headings=headings,
        shown=heading,
        result=result,
        credit=recalled(result["credit"], record),
        notes=[recalled(text, record) for text in result["notes"]],
        zones=[replace(one, dismissed=one.rank in dismissed) for one in judged],
        clusters=[_finding(one, record) for one in clusters],
        ground=ground,
        changes=nights.changes(connection, found),
        layers=shown_layers(visit.city.settings, layers.of_run(connection, found.id)),
    )


def open_surface(
    visit: Visit, connection: Connection, night: NightView, is_up: bool
) -> Overlay | None:
    """The night's risk surface. The night that is up also has the recent field results in it."""
    if (risk := surfaces.of_analysis(connection, night.shown.id)) is None:
        return None
    since = night.run.day - timedelta(EVIDENCE_DAYS)
    recent = (
        plans.informing(connection, night.shown.syndrome, since, night.run.day) if is_up else []
    )
    results = [one for number in recent for one in as_evidence(*saved_plan(connection, number))]
    if tested := sum(result.tested for _shape, result in results):
        files = plans.files(connection, night.shown.id, FILES)
        findings = findings_of(night.shown.title, files, visit.outlines)
        risk = updated_risk(findings, risk, results)
    return surface_overlay(risk, night.last_day, tested)


def data_freshness(days: Mapping[str, date | None]) -> str:
    """`days` are those of `nights.freshness`."""
    case, report = days["last_case"], days["last_report"]
    return " ".join(
        [
            _("Latest case: {day}.", day=case) if case else _("There are no cases."),
            _("Latest report: {day}.", day=report) if report else _("There are no reports."),
        ]
    )


@dataclass(frozen=True)
class RunStatus:
    """`is_up` says whether the night is the one that is now published."""

    is_up: bool
    freshness: str
    warnings: list[str]


def run_status(visit: Visit, connection: Connection, night: NightView | None) -> RunStatus:
    """How fresh a night and its data are, and what its reader should beware of."""
    published = runs.published(connection)
    freshness = _("Published {time}.", time=visit.moment(night.run.published_at)) if night else ""
    warnings = _cautions(visit, connection, night.run) if night else []
    if night and not (published and published.id == night.run.id):
        other = (
            _("This run had no data, so it replaced no other.")
            if night.run.empty
            else _("This is not the latest run.")
        )
        return RunStatus(False, freshness, [*warnings, other])
    latest = runs.history(connection, 1)
    if latest and latest[0]["status"] == "failed" and not latest[0]["historical"]:
        failed = _("The run for {day} failed.", day=latest[0]["day"])
        warnings.append(f"{failed} {shown(latest[0]['error'] or '')}")
    last_run = nights.last_day_run(connection)
    if night and last_run and last_run > night.run.day:
        warnings.append(
            _("The run for {day} had no data, so this is the last run that had.", day=last_run)
        )
    elif published and published.stale and not published.historical:
        warnings.append(
            _(
                "These zones may be out of date: they were published {ago}.",
                ago=_ago(published.age_seconds),
            )
        )
    days = nights.freshness(connection)
    last = days["last_case"]
    if night and last and (night.run.day - last).days > _OLD_CASES_DAYS:
        warnings.append(_("No case is later than {day}. Is a file missing?", day=last))
    return RunStatus(True, f"{freshness} {data_freshness(days)}", warnings)


def _cautions(visit: Visit, connection: Connection, run: Run) -> list[str]:
    """What a reader of any night should know: its age, what it could see, and what has changed."""
    said = [age_notice(visit.city, run.day) or ""]
    if is_old(visit.city, run.day) and run.as_known:
        said.append(_("It was run as it was known then: cases notified later do not count."))
        if hindsight(connection, run.day - timedelta(_RECENT_DAYS), run.day)[0]:
            said.append(_("Records with no day of notification count from their own day."))
    elif (run.published_at.astimezone(visit.city.settings.zone).date() - run.day).days > 1:
        said.append(_("It was run afterwards, so cases notified after that day count too."))
    if run.historical:
        said.append(_("No alert was sent, and the public sees none of its zones."))
    warnings = [" ".join(filter(None, said))]
    if reasons := runs.stale_reasons(connection, run.id):
        warnings.append(" ".join([_("Its records have changed since."), *map(shown, reasons)]))
    return [one for one in warnings if one]


def _finding(feature: JsonObject, record: MessageRecord | None) -> Finding:
    given = feature["properties"]
    kept = {one.name: given[one.name] for one in fields(Finding) if one.name in given}
    warnings = [recalled(text, record) for text in given["warnings"]]
    kept["warnings"] = cautions(given.get("evidence"), warnings)
    if "reason" in given:
        kept["reason"] = recalled(given["reason"], record)
    kept["shape"] = shapely.geometry.shape(feature["geometry"])  # in place of the window's name
    return Finding(**kept)


def _ago(seconds: float) -> str:
    """
    >>> _ago(30), _ago(4000), _ago(300_000)
    ('under an hour ago', '1 hour ago', '3 days ago')
    """
    if days := int(seconds // 86_400):
        return _("{n} {n|day|days} ago", n=days)
    if hours := int(seconds // 3600):
        return _("{n} {n|hour|hours} ago", n=hours)
    return _("under an hour ago")
