"""Making a plan, adjusting it, printing it, and entering its results."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from typing import Literal

from fastapi import Response

from atalaia.core.errors import InputError, message_of
from atalaia.core.language import shown
from atalaia.core.messages import Message
from atalaia.plan.adjust import adjusted
from atalaia.plan.evaluation import evaluate
from atalaia.plan.model import FieldResult, Plan
from atalaia.plan.options import MOST_TESTS, Planning
from atalaia.report.plan import wording as plan_wording
from atalaia.report.plan.files import plan_csv, plan_document, plan_geojson
from atalaia.report.plan.sheets import sheet_parts, teams_of
from atalaia.report.scan.periods import LayerPeriods
from atalaia.report.weeks import dated
from atalaia.store import access, nights, plans, runs, sites
from atalaia.store.database import Connection
from atalaia.web.pages.ages import age_notice, run_offer
from atalaia.web.pages.editions import as_of_plan
from atalaia.web.pages.forms import Field, read_form
from atalaia.web.pages.plan_fields import (
    PERCENTS,
    USUAL_FIELDS,
    accuracy_fields,
    in_form_words,
    option_fields,
)
from atalaia.web.pages.plan_map import plan_layers
from atalaia.web.pages.plan_runs import chosen_run, is_of_the_past, run_of_plan
from atalaia.web.pages.routing import Analyst, Number, Viewer, download, page_router, see
from atalaia.web.pages.visits import Visit
from atalaia.workflows.planning import plan_for_city, saved_plan

router = page_router()


@router.get("/plans")
def listing(visit: Viewer, day: date | None = None) -> Response:
    if day is None:
        return _listing(visit, visit.request.query_params)
    with visit.database() as connection:
        found = nights.find(connection, None, day)
    return see(f"/plans?run={found.id}" if found else f"/?day={day}")


@router.post("/plans")
def make(visit: Analyst) -> Response:
    try:
        with visit.database() as connection, connection.transaction():
            if (run := chosen_run(connection, visit.form)) is None:
                raise InputError(Message("pages.plan_needs_run", "A plan needs a published run."))
            given = read_form(option_fields(nights.headings(connection, run)), visit.form)
            key = given.pop("analysis")
            given |= {name: given[name] / 100 for name in PERCENTS if given[name] is not None}
            plan = plan_for_city(
                visit.city, connection, Planning(**given), key, visit.who, run=run.id
            )
    except InputError as error:
        return _listing(visit, visit.form, in_form_words(message_of(error)))
    return see(f"/plans/{plan.id}")


@router.get("/plans/{number}")
def show(visit: Viewer, number: Number) -> Response:
    return _show(visit, number)


@router.post("/plans/{number}/adjust")
def adjust(visit: Analyst, number: Number) -> Response:
    with visit.database() as connection:
        plan, _results = saved_plan(connection, number)
        try:
            label = plan_wording.labels(plan).planned
            tests = [_count(visit, f"tests{at}", label) or 0 for at in range(len(plan.lines))]
            new = adjusted(plan, tests, {one.id: one.capacity for one in sites.every(connection)})
        except InputError as error:
            return _show(visit, number, message_of(error))
        (origin,) = plans.listing(connection, number)
        made = plans.add(connection, origin["analysis_id"], plan_document(new), visit.who)
    return see(f"/plans/{made}")


@router.post("/plans/{number}/results")
def enter_results(visit: Analyst, number: Number) -> Response:
    with visit.database() as connection:
        plan, _results = saved_plan(connection, number)
        try:
            entered = list(_entered(visit, plan))
            sites_shown = {one.site for one in plan.lines}
            plans.add_results(connection, number, entered, visit.who, cleared=sites_shown)
        except InputError as error:
            return _show(visit, number, message_of(error))
    return see(f"/plans/{number}#results")


@router.post("/plans/{number}/{action}")
def announce(visit: Analyst, number: Number, action: Literal["announce", "withdraw"]) -> Response:
    with visit.database() as connection:
        plans.document(connection, number)
        if action == "announce" and is_of_the_past(
            visit, connection, run_of_plan(connection, number)
        ):
            raise InputError(
                Message(
                    "pages.past_plan",
                    "This plan is of a past day, so its sites cannot go on the public map.",
                )
            )
        plans.announce(connection, number if action == "announce" else None, visit.who)
    return see(f"/plans/{number}")


@router.get("/plans/{number}/sheets")
def sheets(visit: Viewer, number: Number) -> Response:
    with visit.database() as connection:
        plan, _results = saved_plan(connection, number)
        (origin,) = plans.listing(connection, number)
    about = _about(origin["title"], origin["day"])
    return visit.page(
        "sheets",
        200,
        None,
        about=about,
        **sheet_parts(_for_pages(plan), as_of_plan(visit, number).outlines),
    )


@router.get("/plans/{number}/plan.{kind}")
def plan_file(visit: Analyst, number: Number, kind: Literal["csv", "geojson"]) -> Response:
    with visit.database() as connection:
        plan, _results = saved_plan(connection, number)
        access.audit(connection, "export", f"plan {number} {kind}", visit.who)
    return download(
        f"plan-{number}.{kind}", plan_csv(plan) if kind == "csv" else plan_geojson(plan)
    )


def _for_pages(plan: Plan) -> Plan:
    return replace(plan, notes=tuple(in_form_words(one, plan.planning.unit) for one in plan.notes))


def _listing(visit: Visit, values: Mapping[str, object], problem: str | None = None) -> Response:
    with visit.database() as connection:
        run = chosen_run(connection, values)
        headings = nights.headings(connection, run) if run else []
        offer = run_offer(visit.city, connection)
        made = plans.listing(connection)
    fields = option_fields(headings) if headings else []
    form = {"fields": fields, "usual": USUAL_FIELDS, "values": values, "say": plan_wording}
    form |= {"run": run, "offer": offer, "notice": run and age_notice(visit.city, run.day)}
    return visit.page("plans", 422 if problem else 200, None, plans=made, problem=problem, **form)


def _show(visit: Visit, number: int, problem: str | None = None) -> Response:
    with visit.database() as connection:
        plan, results = saved_plan(connection, number)
        (origin,) = plans.listing(connection, number)
        run = run_of_plan(connection, number)
        fields = option_fields(nights.headings(connection, run), plan.planning.unit)
        changes = runs.stale_reasons(connection, run.id)
        is_past = is_of_the_past(visit, connection, run)
        announced = plans.announced(connection)
        zone_days = _zone_days(connection, origin["analysis_id"], plan)
        access.audit(connection, "export", f"plan {number} page", visit.who)
    values = vars(plan.planning) | {"analysis": origin["key"]}
    values |= {name: f"{100 * values[name]:g}" for name in PERCENTS if values[name] is not None}
    for at, line in enumerate(plan.lines):
        if own := [one for one in results if (one.zone, one.site) == (line.zone, line.site)]:
            values |= {
                f"{name}{at}": sum(getattr(one, name) for one in own)
                for name in ("tested", "positive")
            }
            values |= {
                one.name: f"{100 * getattr(own[0], one.name):g}" for one in accuracy_fields(plan)
            }
    return visit.page(
        "plan",
        422 if problem else 200,
        map=as_of_plan(visit, number).draw(plan_layers(plan, origin["day"], zone_days)),
        plan=_for_pages(plan),
        run=run,
        notice=age_notice(visit.city, run.day),
        changes=changes,
        is_past=is_past,
        about=_about(origin["title"], origin["day"]),
        teams=[own[0].site for own in teams_of(plan)],
        found=evaluate(plan, results),
        announced=announced and announced["id"] == number,
        fields=fields,
        usual=USUAL_FIELDS,
        accuracy=accuracy_fields(plan),
        values=values | dict(visit.form),
        problem=problem,
        say=plan_wording,
    )


def _zone_days(connection: Connection, analysis: int, plan: Plan) -> Message:
    result = json.loads(plans.files(connection, analysis, ["result.json"])["result.json"])
    ranks = {one.zone for one in plan.zones if one.alarm}
    return LayerPeriods(result).of(one for one in result["zones"] if one["rank"] in ranks)


def _about(title: str, night: date) -> str:
    return f"{shown(title)}, {shown(dated(night))}"


def _count(visit: Visit, name: str, label: str) -> int | None:
    count: int | None = Field(name, label, high=MOST_TESTS).read(visit.form)
    return count


def _entered(visit: Visit, plan: Plan) -> Iterator[FieldResult]:
    accuracy = {
        name: value / 100 for name, value in read_form(accuracy_fields(plan), visit.form).items()
    }
    if sum(accuracy.values()) <= 1:
        raise InputError(
            Message("pages.poor_test", "Sensitivity and specificity must add up to more than 100%.")
        )
    labels = plan_wording.labels(plan)
    for at, line in enumerate(plan.lines):
        tested = _count(visit, f"tested{at}", labels.done)
        positive = _count(visit, f"positive{at}", labels.found)
        site = plan_wording.site_name(line)
        if tested is None and positive is None:
            continue
        if plan.planning.unit and (tested is None or positive is None or positive > tested):
            raise InputError(
                Message(
                    "pages.impossible_finds",
                    "At {site}, give both numbers, with no more finds than were carried out.",
                    site=site,
                )
            )
        if tested is None or positive is None:
            raise InputError(
                Message(
                    "pages.half_a_result",
                    "At {site}, give both the tested and the positive.",
                    site=site,
                )
            )
        if positive > tested:
            raise InputError(
                Message(
                    "pages.too_many_positives",
                    "At {site}, there are more positives than tests.",
                    site=site,
                )
            )
        yield FieldResult(
            zone=line.zone, site=line.site, tested=tested, positive=positive, **accuracy
        )
