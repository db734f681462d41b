"""Making a test plan, from a city's latest run or from a scan's folder, and judging it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import shapely

from atalaia.core.checks import check_rules, is_within
from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.messages import Message, joined
from atalaia.geo.territory import Territory
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.records.field_results import plan_named, read_results
from atalaia.ingest.records.sites import read_sites
from atalaia.ingest.table import check_enough, read_valid_rows
from atalaia.plan.evaluation import Evaluation, as_evidence, evaluate
from atalaia.plan.model import FieldResult, Findings, Ground, Plan, Site
from atalaia.plan.notes import NO_CLUSTER
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.report.folder import check_destination, write_together
from atalaia.report.plan import files as plan_files
from atalaia.report.plan import findings as result_files
from atalaia.settings.home import Folder, Home
from atalaia.store import plans, runs, surfaces
from atalaia.store import sites as stored_sites
from atalaia.store.database import Connection
from atalaia.workflows.city import City, open_city

EVIDENCE_DAYS = 14


@dataclass(frozen=True, kw_only=True)
class JudgedPlan:
    """A plan, what all its results so far show, and what became of the file's rows."""

    plan: Plan
    evaluation: Evaluation
    balance: str
    understood: tuple[str, ...]


def plan_tests(
    planning: Planning,
    home: Folder = None,
    *,
    scan: File | None = None,
    analysis: str | None = None,
    sites: File | None = None,
    earlier: Sequence[File] = (),
    reading: Reading | None = None,
    out: File | None = None,
) -> Plan:
    """Plan from the city's latest run, and save the plan with it; or from the folder `scan`.

    `sites` is a file to use in place of the city's. `earlier` are the folders of plans from
    files whose results should inform this one.
    """
    if out is not None:
        check_destination(Path(out), Path(sites) if sites else None, names=plan_files.PLAN_FILES)
        if Path(out, "evaluation.json").exists():
            raise AtalaiaError(
                Message(
                    "planning.folder_has_results",
                    "{out}: it holds a plan with field results. Choose another folder.",
                    out=out,
                )
            )
    if (analysis is not None and scan is not None) or (earlier and scan is None):
        raise InputError(
            Message(
                "planning.options_clash",
                "--analysis is for a city's run, and --earlier for a plan --from a scan.",
            )
        )
    if scan is not None:
        findings = result_files.findings_of(os.fspath(scan), result_files.read_folder(Path(scan)))
        evidence = [
            one for at in earlier for one in as_evidence(*plan_files.read_plan_folder(Path(at)))
        ]
        units, notes = _sites_from_file(sites, reading, findings)
        plan = _finished(make_plan(findings, planning, units, evidence), notes)
        if out is not None:
            write_together(Path(out), plan_files.plan_files(plan, findings.ground))
        return plan
    with (
        open_city(Home.find(home)) as city,
        city.database.connect() as connection,
        connection.transaction(),
    ):
        plan = plan_for_city(city, connection, planning, analysis, None, sites, reading)
        if out is not None:
            write_together(
                Path(out), plan_files.plan_files(plan, outlines_of(city.stored.territory))
            )
    return plan


def plan_for_city(
    city: City,
    connection: Connection,
    planning: Planning,
    key: str | None,
    who: str | None,
    sites: File | None = None,
    reading: Reading | None = None,
) -> Plan:
    """Make a plan from the run that is up, and save it."""
    basis = plans.basis(connection, key)
    outlines = outlines_of(city.stored.territory)
    files = plans.files(connection, basis.id, result_files.FILES)
    source = Message("planning.run", "run {id:d}", id=basis.run)
    findings = replace(
        result_files.findings_of(source, files, outlines),
        title=Message(
            "planning.title",
            "{city}, {analysis}, {day}",
            city=city.settings.name,
            analysis=basis.title,
            day=basis.day,
        ),
        homes=outlines if outlines.are_residents else None,
        outlines=outlines,
        risk=surfaces.of_analysis(connection, basis.id),
    )
    recent = plans.informing(connection, basis.syndrome, basis.day - timedelta(EVIDENCE_DAYS))
    evidence = [one for number in recent for one in as_evidence(*saved_plan(connection, number))]
    units, notes = _sites_from_file(sites, reading, findings)
    if basis.outcome != "scanned":
        notes += (basis.message,)
    if (published := runs.published(connection)) and published.stale:
        notes += (
            Message(
                "planning.zones_stale",
                "The zones are those of {day}, and may be out of date.",
                day=basis.day,
            ),
        )
    plan = make_plan(findings, planning, units or stored_sites.every(connection) or None, evidence)
    if basis.outcome != "scanned":
        # No scan was made, so the plan must not say that the scan found no cluster.
        plan = replace(plan, notes=tuple(one for one in plan.notes if one != NO_CLUSTER))
    plan = _finished(plan, notes)
    return replace(plan, id=plans.add(connection, basis.id, plan_files.plan_document(plan), who))


def saved_plan(connection: Connection, number: int | None) -> tuple[Plan, list[FieldResult]]:
    """A city's plan, or its latest, with its results."""
    document = plans.document(connection, number)
    return plan_files.plan_of(document), plans.results(connection, document["id"])


def outlines_of(territory: Territory) -> Ground:
    """The city's areas, or its boundary. With no populations, people are taken as evenly spread."""
    areas = territory.areas
    shapes = areas.shapes if areas else np.array([territory.boundary])
    names = areas.labels if areas else [""]
    populations = territory.populations
    if populations is not None and np.nansum(populations):
        return Ground(shapes, names, np.nan_to_num(populations), np.zeros(len(shapes)), True)
    sizes = shapely.area(shapes)
    # So many people are made up that their number never limits a plan.
    people = 1e9 * sizes / sizes.sum()
    return Ground(shapes, names, people, np.zeros(len(shapes)), False)


def import_results(
    file: File,
    home: Folder = None,
    *,
    plan: int | File | None = None,
    sensitivity: float = 1,
    specificity: float = 1,
    dry_run: bool = False,
    reading: Reading | None = None,
    out: File | None = None,
) -> JudgedPlan:
    """Record a plan's field results, all of them or none, and judge the plan.

    `plan` is its number, by default the file's or else the latest; or the folder of a plan from
    files, which then gets the evaluation. Results replace earlier ones for their zone or site.
    """
    rule = Message("planning.rule_share", "a share above 0 and at most 1")
    check_rules(
        ("sensitivity", sensitivity, is_within(sensitivity, 1), rule),
        ("specificity", specificity, is_within(specificity, 1), rule),
    )
    table = read_table(file, reading)

    def read(made: Plan) -> list[FieldResult]:
        return read_valid_rows(
            table, lambda part: read_results(part, made, sensitivity, specificity), False
        )

    def judge(made: Plan, results: list[FieldResult], *folders: File | None) -> JudgedPlan:
        found = evaluate(made, results)
        for folder in filter(None, () if dry_run else folders):
            write_together(Path(folder), plan_files.evaluation_files(made, results, found))
        return JudgedPlan(
            plan=made,
            evaluation=found,
            balance=table.account.balance(),
            understood=table.describe(),
        )

    if plan is not None and not isinstance(plan, int):
        made, before = plan_files.read_plan_folder(Path(plan))
        return judge(made, FieldResult.merge(before, read(made)), out, plan)
    if None not in (plan, named := plan_named(table)) and plan != named:
        table.fail(
            Message(
                "planning.other_plan",
                "it is of plan {named:d}, not {given:d}.",
                named=named,
                given=plan,
            )
        )
    with (
        open_city(Home.find(home)) as city,
        city.database.connect() as connection,
        connection.transaction(force_rollback=dry_run),
    ):
        made, _ = saved_plan(connection, named if plan is None else plan)
        return judge(made, plans.add_results(connection, made.id or 0, read(made), None), out)


def _sites_from_file(
    file: File | None, reading: Reading | None, findings: Findings
) -> tuple[list[Site] | None, tuple[str, ...]]:
    """The sites in a file, and what the reader should know of it."""
    if file is None:
        return None, ()
    table = read_table(file, reading)
    if not table.account.read:
        table.fail(
            Message(
                "planning.no_sites",
                "it lists no sites. Add some, or leave --sites out for meeting points.",
            )
        )
    if not findings.on_earth:
        table.fail(
            Message(
                "planning.sites_on_plane",
                "sites have lon and lat, and this scan is on a plain plane.",
            )
        )
    region = Territory(shapely.union_all(findings.ground.shapes).convex_hull, None, None)
    names = AreaNames(Gazetteer([], []), None, "")
    units = read_valid_rows(
        table, lambda part: read_sites(part, region, names), table.reading.bad_rows != "stop"
    )
    check_enough(table)
    return units, (
        Message("planning.site_rows", "Sites. {balance}", balance=table.account.balance()),
        *table.account.reasons(),
        *table.account.warnings,
    )


def _finished(plan: Plan, notes: tuple[str, ...]) -> Plan:
    if not plan.lines:
        raise InputError(
            Message(
                "planning.nothing_placed",
                "No test can be placed. {notes}",
                notes=joined(plan.notes),
            )
        )
    return replace(plan, notes=(*notes, *plan.notes))
