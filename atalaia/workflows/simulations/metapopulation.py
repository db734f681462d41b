"""A metapopulation scenario, from its files to its results."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError, message_of
from atalaia.core.messages import Message, joined
from atalaia.core.runner import open_runner
from atalaia.core.types import Floats
from atalaia.core.weeks import week_start
from atalaia.geo.areas import Areas
from atalaia.geo.space import degree_m
from atalaia.ingest.columns import column_name
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.plausibility.guard import guarded
from atalaia.ingest.plausibility.survey import DateUse
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.simulations.patches import PatchCases, read_daily, read_populations, read_trips
from atalaia.ingest.simulations.scenarios import ScenarioFile, find_scenario
from atalaia.ingest.table import check_enough, read_valid_rows
from atalaia.monitor.weekly.history import CaseHistory, Places
from atalaia.report.folder import REFUSED, check_destination, refused_file, write_together
from atalaia.report.risk.files import EXAMPLE, METAPOPULATION_FILES, metapopulation_files
from atalaia.settings.diseases import DISEASES
from atalaia.settings.documents import checked, parse_toml
from atalaia.sim.metapopulation.region import Region, check_populations, listed_region
from atalaia.sim.metapopulation.results import Risk
from atalaia.sim.metapopulation.simulate import simulate
from atalaia.sim.metapopulation.study import MetapopulationStudy
from atalaia.workflows.simulations.fitting import knows_fatality, region_from_cases, with_disease

_COVID_ASSUMED = Message(
    "metapopulation.covid_assumed",
    "The deaths are those of COVID-19 in early 2020. For another disease, set disease.preset.",
)


def simulate_metapopulation(
    file: File | None = None,
    *,
    example: str | None = None,
    out: File | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    reading: Reading | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Risk:
    """Run a scenario's file or an example, and write its tables and report into `out`.

    `replicates` and `seed` come before the file's. `reading` is for its table of cases.
    """
    source = find_scenario("metapopulation", file, example)
    study = parse_toml(MetapopulationStudy, source.text, source.name)
    asked = {"replicates": replicates, "seed": seed}
    study = checked(
        MetapopulationStudy, vars(study) | {k: v for k, v in asked.items() if v is not None}, ""
    )
    if out is not None:
        named = [source.beside(one) for one in vars(study.files).values() if isinstance(one, str)]
        names = [*METAPOPULATION_FILES, REFUSED]
        if example:
            names.append(EXAMPLE)
        check_destination(Path(out), source.path, *named, names=names)
    disease = DISEASES[study.disease.preset or "covid_19"]
    has_deaths = knows_fatality(study, disease)
    if not (study.patches or study.disease.model_fields_set & {"preset", "fatality"}):
        study = study.model_copy(update={"notes": (*study.notes, _COVID_ASSUMED)})
    study = with_disease(study, disease)
    region, account = read_region(study, source, reading or Reading())
    with open_runner(scheduler) as runner, source.blamed():
        risk, bands = simulate(study, region, runner, progress)
    risk = risk if has_deaths else risk.without_deaths()
    if out is not None:
        files = {EXAMPLE: source.text} if example else {}
        files |= refused_file(account, Path(out))
        write_together(Path(out), files | metapopulation_files(risk, region.shapes, bands))
    return risk


def read_region(
    study: MetapopulationStudy, source: ScenarioFile, reading: Reading
) -> tuple[Region, RowAccount]:
    """The patches, and what became of the rows of their cases."""
    given = study.files
    if study.patches:
        with source.blamed():
            region = listed_region(study)
        return with_mobility(region, study, source, reading), RowAccount()
    polygons = source.polygons(given.areas, given.area_key)
    if polygons is None or given.cases is None:
        raise InputError(
            Message(
                "scenario.no_patches",
                "{file}: give [[patches]], or else areas and cases in [files].",
                file=source.name,
            )
        )
    areas = polygons.areas
    key = given.area_key or ""
    gazetteer = Gazetteer(areas.keys, areas.names, reading.aliases)
    names = AreaNames(
        gazetteer,
        column_name(key),
        Message("scenario.among_polygons", "among the polygons of {file}", file=areas.source),
    )
    people, elderly = polygons.populations, np.full(len(areas.keys), np.nan)
    if given.populations:
        table = read_table(source.beside(given.populations), _plain(reading), [key])
        people, elderly = read_valid_rows(
            table, lambda part: read_populations(part, names), refuse=False
        )
    if people is None:
        raise InputError(
            Message(
                "scenario.no_populations",
                "{file}: it has no column population. Give files.populations.",
                file=areas.source,
            )
        )
    refuse = reading.bad_rows != "stop"
    table = read_table(source.beside(given.cases), reading, [key])
    use = DateUse(end=given.until is not None, drops_strays=False, expects_growth=True)
    table = guarded(table, use, refuse)
    cases = read_valid_rows(table, lambda part: read_daily(part, names, given.until), refuse)
    check_enough(table)
    with source.blamed(*table.account.notes()):
        check_populations(areas, people)
        history = history_ending_a_week(cases, areas, people)
        region = region_from_cases(
            study, areas, people, elderly, cases.daily, cases.last, history, with_record=True
        )
    notes = (table.account.balance(), *table.account.notes(), *region.notes)
    return with_mobility(replace(region, notes=notes), study, source, reading), table.account


def with_mobility(
    region: Region, study: MetapopulationStudy, source: ScenarioFile, reading: Reading
) -> Region:
    """With the trips of the scenario's table, if it names one."""
    if not study.files.mobility:
        return region
    table = read_table(source.beside(study.files.mobility), _plain(reading))
    gazetteer = Gazetteer(region.keys, region.names, reading.aliases)
    names = AreaNames(gazetteer, None, Message("scenario.among_patches", "one of the patches"))
    trips = read_valid_rows(table, lambda part: read_trips(part, names), refuse=False)
    try:
        return region.with_trips(trips)
    except InputError as error:
        table.fail(joined([message_of(error)]))


def history_ending_a_week(cases: PatchCases, areas: Areas, people: Floats) -> CaseHistory:
    """Week 0 ends on the cases' last day. So all days move forward until that ends a week."""
    as_of = week_start(cases.last.toordinal()) + 6
    shift = as_of - cases.last.toordinal()
    day = cases.day + shift
    has_delays = (cases.known > cases.day).any()
    known = np.where(has_delays & (cases.known > 0), cases.known + shift, 0)
    is_weekly = len(np.unique(day % 7)) == 1 < len(np.unique(day))
    if is_weekly:
        day, known = day - day % 7, known - known % 7
    centres = areas.centres()
    places = Places(
        keys=areas.keys,
        names=areas.labels,
        districts=[""] * len(people),
        populations=people,
        centres_m=centres * degree_m(float(centres[:, 1].mean())),
    )
    history = CaseHistory(
        places=places,
        is_weekly=is_weekly,
        as_of=as_of,
        area=cases.area,
        day=day,
        known=known,
        totals={"probable": cases.cases},
    )
    return history.known_on(as_of)


def _plain(reading: Reading) -> Reading:
    return Reading(decimal=reading.decimal, encoding=reading.encoding)
