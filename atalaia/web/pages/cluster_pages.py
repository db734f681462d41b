"""The clusters that are followed."""

import json
from dataclasses import replace

import shapely
from fastapi import Response

from atalaia.core.language import _
from atalaia.core.types import JsonObject
from atalaia.monitor.dossier import Dossier
from atalaia.report import charts
from atalaia.report.weeks import period
from atalaia.report.wording import incomplete_days
from atalaia.store import nights, runs
from atalaia.store import tracked_clusters as clusters
from atalaia.store.database import Connection
from atalaia.web.pages import night_view
from atalaia.web.pages.ages import latest_run_notice, run_offer
from atalaia.web.pages.citizen import symptom_names
from atalaia.web.pages.city_layers import graded_layer
from atalaia.web.pages.forms import Field
from atalaia.web.pages.patient_pages import outcome_names, search_form
from atalaia.web.pages.routing import Analyst, Number, Viewer, page_router, see
from atalaia.workflows.incomplete_days import city_dossier

router = page_router()


@router.get("/clusters")
def listing(visit: Viewer) -> Response:
    with visit.database() as connection:
        found = clusters.listing(connection, ended=True, limit=200)
        titles = [nights.cluster_finding(connection, one.id)["title"] for one in found]
        notice, offer = latest_run_notice(visit.city, connection), run_offer(visit.city, connection)
    listed = list(zip(found, titles, strict=True))
    return visit.page("clusters", clusters=listed, view=night_view, notice=notice, offer=offer)


@router.get("/clusters/{number}")
def dossier(visit: Viewer, number: Number) -> Response:
    with visit.database() as connection:
        cluster = city_dossier(visit.city, connection, number)
        finding = nights.cluster_finding(connection, number)
        p_value = _evidence_p_value(connection, cluster, finding["key"])
        people = clusters.line_list(connection, number, visit.who) if visit.can_change else []
    texts = [[_("Cluster {n}", n=number), night_view.figures(cluster)]]
    grade = night_view.cluster_grade(cluster)
    days = period(cluster.start, cluster.end)
    layer = graded_layer([(shapely.from_wkb(finding["shape"]), grade)], texts, {}, days)
    explaining = (one.artefact for one in cluster.checks if one.outcome == "explains")
    curve, incomplete = cluster.curve, cluster.incomplete
    records = charts.record_curves(curve, incomplete) if any(curve.notified) else None
    return visit.page(
        "cluster",
        map=visit.draw([replace(layer, name=_("Cluster"))]),
        cluster=cluster,
        finding=finding,
        grade=grade,
        p_value=p_value,
        artefact=next(explaining, None),
        records=records and charts.as_image(records),
        people=people,
        curve=charts.as_image(charts.epidemic_curve(curve, cluster.start, cluster.end, incomplete)),
        incomplete=incomplete and incomplete_days(incomplete),
        status=_status(),
        outcomes=outcome_names(),
        search=search_form(visit.city.settings),
        symptoms=symptom_names(visit.city.settings),
        view=night_view,
    )


@router.post("/clusters/{number}")
def review(visit: Analyst, number: Number) -> Response:
    note = str(visit.form.get("note", "")).replace("\r\n", "\n").strip()
    with visit.database() as connection:
        clusters.review(connection, number, _status().read(visit.form), note or None, visit.who)
    return see(f"/clusters/{number}#notes")


def _evidence_p_value(connection: Connection, cluster: Dossier, key: str) -> float:
    """That of the comparison that its evidence rests on, which its zone holds; or else its own."""
    last = cluster.signals[-1]
    text = runs.file(connection, last["run"], key, "zones.geojson")
    zones = [one["properties"] for one in json.loads(text)["features"]] if text else []
    own: JsonObject = next(
        (one for one in zones if one.get("signal_ranks") == last["ranks"][:1]), {}
    )
    return float(own.get("evidence_p_value") or cluster.p_value)


def _status() -> Field:
    return Field("status", _("Review"), choices=night_view.statuses())
