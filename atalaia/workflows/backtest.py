"""What plans would have found on past weeks, of a table or of a city's own records."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from atalaia.core.checks import check_rules, is_whole
from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.runner import Progress, Runner, open_runner, stepper
from atalaia.ingest.reading import File, Reading
from atalaia.monitor.evidence.records import inner_points
from atalaia.plan.backtest import FEWEST_TRIALS, Backtest, BacktestWeek, evenings_to_try, scored
from atalaia.plan.history import RecordHistory
from atalaia.plan.model import Site
from atalaia.plan.options import Planning
from atalaia.plan.planner import make_plan
from atalaia.plan.reach import Walks
from atalaia.plan.rivals import limits_of
from atalaia.report.folder import REFUSED, check_destination, refused_file, write_together
from atalaia.report.plan.backtest import BACKTEST_FILES, backtest_files
from atalaia.workflows import table_planning
from atalaia.workflows.plan_inputs import finished, paths_among, sites_from_file, walks_along

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from atalaia.settings.home import Folder
    from atalaia.store.database import Connection
    from atalaia.workflows.city import City

USUAL_WEEKS, MOST_WEEKS = 26, 1000
# Made-up sites have room for this many times the tests, so a plan can reach a tenth of the people.
ROOM_FOR = 10
_WEEKS = Message(
    "backtest.rule_weeks",
    "a whole number from {least} to {most}",
    least=FEWEST_TRIALS,
    most=MOST_WEEKS,
)


def backtest_plans(
    planning: Planning,
    home: "Folder" = None,
    *,
    table: "pd.DataFrame | File | None" = None,
    areas: "GeoDataFrame | File | None" = None,
    area_key: str | None = None,
    crs: str | int | None = None,
    syndrome: str | None = None,
    sites: File | None = None,
    streets: File | None = None,
    weeks: int = USUAL_WEEKS,
    reading: Reading | None = None,
    out: File | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Backtest:
    """Plan for past weeks from what was known before each, and score the plans by what followed.

    The records are those of a `table` with the polygons of its `areas`, or else the city's own for
    a `syndrome`. At most so many `weeks` are tried, spread evenly. With no `sites`, and none in the
    city, each area gets one. The other options are those of `plan_tests`.
    """
    check_rules(("weeks", weeks, is_whole(weeks, FEWEST_TRIALS, MOST_WEEKS), _WEEKS))
    if out is not None:
        inputs = paths_among(table, areas, sites, streets)
        check_destination(Path(out), *inputs, names=(*BACKTEST_FILES, REFUSED))
    for_table = any(one is not None for one in (areas, area_key, crs))
    if for_table if table is None else syndrome is not None:
        raise InputError(
            Message(
                "backtest.options_clash",
                "--areas, --area-key and --crs are for a table, and --syndrome for a city.",
            )
        )
    walks = walks_along(streets, planning)
    if table is not None:
        history, account = table_planning.read_dated_table(table, areas, area_key, crs, reading)
        for_sites = table_planning.reading_for_sites(reading)
        units, notes = sites_from_file(sites, for_sites, history.areas.shapes)
        with open_runner(scheduler) as runner:
            trials = _Trials(planning, units, walks, runner)
            name = table_planning.name_of(table)
            found = trials.run(name, history, history.known_on, weeks, progress)
        hindsight = _hindsight_notes(history)
        notes = (*found.notes, *hindsight, account.balance(), *account.notes(), *notes)
        found = replace(found, notes=notes)
        if out is not None:
            write_together(Path(out), refused_file(account, Path(out)) | backtest_files(found))
        return found

    from atalaia.settings.home import Home
    from atalaia.store import access
    from atalaia.workflows.city import open_city

    with open_city(Home.find(home)) as city, city.database.connect() as connection:
        units, notes = sites_from_file(sites, reading, city.stored.territory.shapes)
        found = backtest_city(
            city, connection, planning, syndrome, weeks, progress, units, walks, scheduler
        )
        found = replace(found, notes=(*found.notes, *notes))
        if out is not None:
            access.audit(connection, "export", f"backtest to {Path(out).absolute()}")
            write_together(Path(out), backtest_files(found))
    return found


def backtest_city(
    city: "City",
    connection: "Connection",
    planning: Planning,
    syndrome: str | None,
    weeks: int,
    progress: Progress | None,
    sites: Sequence[Site] | None = None,
    walks: Walks | None = None,
    scheduler: str | None = None,
) -> Backtest:
    """Nothing is stored. `sites` stand in for the city's own."""
    from atalaia.store import sites as stored_sites
    from atalaia.store.window import hindsight
    from atalaia.workflows.city_history import CityHistory

    records, settings = CityHistory(city, connection, syndrome), city.settings
    title = joined([settings.name, settings.definitions[records.syndrome].title], ", ")
    history = records.whole()
    with open_runner(scheduler or settings.nightly.scheduler) as runner:
        trials = _Trials(planning, sites or stored_sites.every(connection) or None, walks, runner)
        found = trials.run(title, history, records.known_on, weeks, progress)
    not_notified, not_settled = hindsight(connection, found.weeks[0].start, found.weeks[-1].end)
    notes = [
        *([_NO_NOTIFICATION_DAYS] if not_notified else []),
        *([_NO_CLOSING_DAYS] if not_settled and not history.compared else []),
        Message(
            "backtest.by_area",
            "Plans are made and scored by area, from official records alone. The city's nightly "
            "plans can be finer.",
        )
        if city.stored.territory.areas
        else Message(
            "backtest.by_square",
            "The city has no areas, so plans are made and scored by squares, from official records "
            "alone.",
        ),
    ]
    return replace(found, notes=(*found.notes, *notes))


_NO_NOTIFICATION_DAYS = Message(
    "backtest.no_notification_days",
    "Records with no day of notification are taken to have been known at once. In real time the "
    "plan and the sorts would both have known less.",
)
_NO_CLOSING_DAYS = Message(
    "backtest.no_closing_days",
    "Notifications with no closing day are taken to have had their final classification at once.",
)


def _hindsight_notes(history: RecordHistory) -> Iterator[Message]:
    """What a table cannot show of how its records stood at the time."""
    if not history.notified.any():
        yield _NO_NOTIFICATION_DAYS
    if history.others.any() and not history.compared and not history.settled.any():
        yield _NO_CLOSING_DAYS


@dataclass(frozen=True)
class _Trials:
    """What stays the same from week to week. With no `sites`, each area gets one."""

    planning: Planning
    sites: Sequence[Site] | None
    walks: Walks | None
    runner: Runner

    def run(
        self,
        title: str,
        history: RecordHistory,
        known_on: Callable[[int], RecordHistory],
        weeks: int,
        progress: Progress | None,
    ) -> Backtest:
        evenings = evenings_to_try(history, weeks)
        tried, step = [], stepper(progress, len(evenings))
        for evening in evenings:
            tried.append(self._week(known_on(evening), history))
            step()
        return Backtest(
            title=title,
            among=history.among,
            planning=self.planning,
            weeks=tuple(tried),
            notes=tuple(self._notes(history, tried)),
        )

    def _week(self, known: RecordHistory, history: RecordHistory) -> BacktestWeek:
        planning = self.planning
        findings, _ = table_planning.history_findings(known, "", planning, self.runner)
        sites = self.sites or self._site_in_each_area(known)
        plan = finished(make_plan(findings, planning, sites, (), self.walks), ())
        return scored(plan, known, history, limits_of(findings, planning, sites, self.walks))

    def _site_in_each_area(self, known: RecordHistory) -> list[Site]:
        areas, tests = known.areas, self.planning.tests
        people = table_planning.people_of(known, tests)
        rooms = np.ceil(ROOM_FOR * tests * people / people.sum()).astype(int).tolist()
        rows = zip(areas.keys, areas.labels, inner_points(areas).tolist(), rooms, strict=True)
        return [
            Site(key or "?", name, lon, lat, self.planning.capacity or room, None)
            for key, name, (lon, lat), room in rows
        ]

    def _notes(self, history: RecordHistory, tried: Sequence[BacktestWeek]) -> Iterator[Message]:
        planning = self.planning
        if self.sites is None and planning.capacity:
            yield Message(
                "backtest.equal_sites",
                "No sites were given, so each area has one, with a capacity of {n}.",
                n=planning.capacity,
            )
        elif self.sites is None:
            yield Message(
                "backtest.made_up_sites",
                "No sites were given, so each area has one. Their capacities go by population, and "
                "add up to about {n}.",
                n=ROOM_FOR * planning.tests,
            )
        if planning.comparison_share:
            yield Message(
                "backtest.comparison",
                "The plan and the sorts alike send {share:.0%} of the total by population, for "
                "comparison.",
                share=planning.comparison_share,
            )
        if (fewest := min(sum(week.sites.values()) for week in tried)) < planning.tests:
            yield Message(
                "backtest.fewer_placed",
                "In some weeks the plan could place only {n} of the {asked}. The other ways were "
                "then given as many as the plan.",
                n=fewest,
                asked=planning.tests,
            )
        if history.among == "expected":
            yield Message(
                "backtest.cases_alone",
                "There are no tests, controls or residents, so an area's rate is its number of "
                "cases, and by population means evenly over the areas.",
            )
        elif history.residents is None:
            yield Message(
                "plan.residents_unknown",
                "Residents are not known, so the people on record stand in for them.",
            )
        yield from table_planning.population_notes(history)
