"""Making a test plan, from a city's run, a scan's folder or a table, and judging it.

A plan from files needs no database, so the city's modules are imported only where they are used.
"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import shapely

from atalaia.core.checks import check_rules, is_within
from atalaia.core.errors import AtalaiaError, InputError
from atalaia.core.messages import Message
from atalaia.core.runner import open_runner
from atalaia.geo.territory import Territory
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.records.field_results import plan_named, read_results
from atalaia.ingest.table import read_valid_rows
from atalaia.plan.evaluation import Evaluation, as_evidence, evaluate
from atalaia.plan.model import FieldResult, Ground, Plan, ZoneFindings
from atalaia.plan.notes import NO_CLUSTER
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.report.folder import REFUSED, check_destination, refused_file, write_together
from atalaia.report.plan import files as plan_files
from atalaia.report.plan import findings as result_files
from atalaia.report.risk.surface import SURFACE_FILES, surface_files
from atalaia.report.weeks import dated
from atalaia.workflows import table_planning
from atalaia.workflows.plan_inputs import (
    earlier_results,
    finished,
    paths_among,
    sites_from_file,
    walks_along,
)

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from atalaia.settings.home import Folder
    from atalaia.store.database import Connection
    from atalaia.workflows.city import City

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
    home: "Folder" = None,
    *,
    scan: File | None = None,
    analysis: str | None = None,
    day: date | None = None,
    sites: File | None = None,
    earlier: Sequence[File] = (),
    reading: Reading | None = None,
    out: File | None = None,
    table: "pd.DataFrame | File | None" = None,
    areas: "GeoDataFrame | File | None" = None,
    area_key: str | None = None,
    crs: str | int | None = None,
    streets: File | None = None,
    scheduler: str | None = None,
) -> Plan:
    """Plan from the city's latest run, or its run of `day`, and save the plan; or from files.

    The files are the folder of a `scan`, or a `table` of dated cases or tests with the polygons of
    its `areas`. `reading` is for the table, if there is one, and otherwise for the sites.
    `sites` is a file to use in place of the city's. `earlier` are the folders of plans from
    files whose results should inform this one. With `streets`, walks follow that layer of lines.
    """
    if out is not None:
        names = (*plan_files.PLAN_FILES, *(() if table is None else (*SURFACE_FILES, REFUSED)))
        _check_out(Path(out), names, paths_among(sites, table, areas, streets))
    _check_sources(scan, table, analysis, earlier)
    if day is not None and (scan is not None or table is not None):
        raise InputError(Message("planning.day_of_files", "--date is for a city's run."))
    if table is None and any(one is not None for one in (areas, area_key, crs, scheduler)):
        raise InputError(
            Message(
                "planning.needs_table",
                "--areas, --area-key, --crs and --scheduler are for a plan from a --table.",
            )
        )
    if table is not None:
        history, account = table_planning.read_dated_table(table, areas, area_key, crs, reading)
        name, evidence = table_planning.name_of(table), earlier_results(earlier)
        for_sites = table_planning.reading_for_sites(reading)
        units, notes = sites_from_file(sites, for_sites, history.areas.shapes)
        walks = walks_along(streets, planning)
        with open_runner(scheduler) as runner:
            findings, doubts = table_planning.history_findings(history, name, planning, runner)
        plan = table_planning.plan_history(history, findings, planning, units, evidence, walks)
        plan = finished(plan, (account.balance(), *account.notes(), *notes, *doubts))
        if out is not None:
            files = refused_file(account, Path(out))
            files |= surface_files(findings.risk) if findings.risk else {}
            write_together(Path(out), files | plan_files.plan_files(plan, findings.ground))
        return plan
    if scan is not None:
        findings = result_files.findings_of(os.fspath(scan), result_files.read_folder(Path(scan)))
        region, on_earth = findings.ground.shapes, findings.on_earth
        evidence = earlier_results(earlier)
        units, notes = sites_from_file(sites, reading, region, on_earth)
        walks = walks_along(streets, planning, on_earth)
        plan = finished(make_plan(findings, planning, units, evidence, walks), notes)
        if out is not None:
            write_together(Path(out), plan_files.plan_files(plan, findings.ground))
        return plan

    from atalaia.settings.home import Home
    from atalaia.store import editions
    from atalaia.workflows.city import open_city

    with (
        open_city(Home.find(home)) as city,
        city.database.connect() as connection,
        connection.transaction(),
    ):
        run = None if day is None else _run_of(connection, day)
        plan = plan_for_city(
            city, connection, planning, analysis, None, sites, reading, streets, run
        )
        if out is not None:
            ground = editions.of_plan(connection, city.stored, plan.id)
            write_together(Path(out), plan_files.plan_files(plan, outlines_of(ground)))
    return plan


def _run_of(connection: "Connection", day: date) -> int:
    from atalaia.store import nights

    if (found := nights.find(connection, None, day)) is None:
        raise InputError(
            Message(
                "planning.day_not_run",
                "{day} has not been run. Do `atalaia run --date {iso} --as-known` first.",
                day=day,
                iso=day.isoformat(),
            )
        )
    return found.id


def _check_out(out: Path, names: Sequence[str], inputs: Sequence[Path]) -> None:
    check_destination(out, *inputs, names=names)
    if (out / "evaluation.json").exists():
        raise AtalaiaError(
            Message(
                "planning.folder_has_results",
                "{out}: it holds a plan with field results. Choose another folder.",
                out=out,
            )
        )


def _check_sources(
    scan: File | None, table: object, analysis: str | None, earlier: Sequence[File]
) -> None:
    if scan is not None and table is not None:
        raise InputError(Message("planning.two_sources", "Give --from or --table, not both."))
    of_city = scan is None and table is None
    if (analysis is not None and not of_city) or (earlier and of_city):
        raise InputError(
            Message(
                "planning.options_clash",
                "--analysis is for a city's run, and --earlier for a plan --from a scan or from a "
                "--table.",
            )
        )


def plan_for_city(
    city: "City",
    connection: "Connection",
    planning: Planning,
    key: str | None,
    who: str | None,
    sites: File | None = None,
    reading: Reading | None = None,
    streets: File | None = None,
    run: int | None = None,
) -> Plan:
    """Make a plan from a run, by default the one that is up, and save it."""
    from atalaia.store import editions, plans, runs, surfaces, tracked_clusters
    from atalaia.store import sites as stored_sites

    basis = plans.basis(connection, key, run)
    outlines = outlines_of(editions.of_run(connection, city.stored, basis.run))
    files = plans.files(connection, basis.id, result_files.FILES)
    source = Message("planning.run", "run {id:d}", id=basis.run)
    findings = replace(
        result_files.findings_of(source, files, outlines),
        title=Message(
            "planning.title",
            "{city}, {analysis}, {day}",
            city=city.settings.name,
            analysis=basis.title,
            day=dated(basis.day),
        ),
        homes=outlines if outlines.are_residents else None,
        outlines=outlines,
        risk=surfaces.of_analysis(connection, basis.id),
    )
    dismissed = tracked_clusters.dismissed_zones(connection, basis.id)
    zones = tuple(_as_reviewed(one, one.rank in dismissed) for one in findings.zones)
    findings = replace(findings, zones=zones)
    recent = plans.informing(
        connection, basis.syndrome, basis.day - timedelta(EVIDENCE_DAYS), basis.day
    )
    evidence = [one for number in recent for one in as_evidence(*saved_plan(connection, number))]
    units, notes = sites_from_file(sites, reading, findings.ground.shapes)
    walks = walks_along(streets, planning)
    if basis.outcome != "scanned":
        notes += (basis.message,)
    if (published := runs.published(connection)) and (published.stale or published.id != basis.run):
        notes += (
            Message(
                "planning.zones_stale",
                "The zones are those of {day}, and may be out of date.",
                day=basis.day,
            ),
        )
    units = units or stored_sites.every(connection) or None
    plan = make_plan(findings, planning, units, evidence, walks)
    if basis.outcome != "scanned":
        # No scan was made, so the plan must not say that the scan found no cluster.
        plan = replace(plan, notes=tuple(one for one in plan.notes if one != NO_CLUSTER))
    plan = finished(plan, notes)
    return replace(plan, id=plans.add(connection, basis.id, plan_files.plan_document(plan), who))


def _as_reviewed(zone: ZoneFindings, is_dismissed: bool) -> ZoneFindings:
    """Since the run, an analyst may have dismissed the zone's cluster, or taken that back."""
    if is_dismissed:
        return replace(zone, alarm=False, set_aside=True)
    if zone.set_aside:
        return replace(zone, alarm=zone.evidence in ("rising", "unchecked"), set_aside=False)
    return zone


def saved_plan(connection: "Connection", number: int | None) -> tuple[Plan, list[FieldResult]]:
    """A city's plan, or its latest, with its results."""
    from atalaia.store import plans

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
    home: "Folder" = None,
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

    from atalaia.settings.home import Home
    from atalaia.store import plans
    from atalaia.store.loads import LoadEntry
    from atalaia.workflows.city import open_city

    with (
        open_city(Home.find(home)) as city,
        city.database.connect() as connection,
        connection.transaction(force_rollback=dry_run),
    ):
        made, _ = saved_plan(connection, named if plan is None else plan)
        name = Path(file).name if isinstance(file, str | os.PathLike) else ""
        entry = LoadEntry("results", name=name, dry_run=dry_run)
        stored = plans.add_results(connection, made.id or 0, read(made), None, entry=entry)
        return judge(made, stored, out)
