"""One syndrome's night: from the window's records to what is published."""

from datetime import date

from atalaia.analysis import ScanResult, conclude
from atalaia.city import City
from atalaia.nightly.blur import blur
from atalaia.nightly.crosscheck import CrossCheck
from atalaia.nightly.population import Population, choose
from atalaia.output.files import render_files, render_no_result
from atalaia.scan.clusters import find_clusters
from atalaia.scan.locations import Locations
from atalaia.scan.montecarlo import Progress
from atalaia.scan.schedulers import Runner
from atalaia.store.runs import Analysis
from atalaia.store.window import Window
from atalaia.web import wording

FEWEST = 5
_COMPARISONS = {
    "official": "Official cases against participants without symptoms",
    "official_and_symptomatic": "Official and self-reported cases against well participants",
    "tests": "Positive against negative tests",
}


def analyse_syndrome(
    city: City,
    window: Window,
    days: tuple[date, date],
    syndrome: str,
    runner: Runner,
    progress: Progress | None,
) -> Analysis:
    """Scan, or say why there is too little to scan."""
    settings = city.settings
    people = choose(window, city.stored.territory, settings, syndrome)
    title = settings.definitions[syndrome].title
    heading = f"{settings.name}: {title}"
    credit = (
        f"{_COMPARISONS[settings.nightly.comparison]}, {days[0]} to {days[1]}. "
        f"Positions are masked by up to {wording.length(city.stored.mask_radius_m, True)}."
    )
    details = {
        "day": str(days[1]),
        "first_day": str(days[0]),
        "syndrome": syndrome,
        "comparison": settings.nightly.comparison,
        "mask_radius_m": city.stored.mask_radius_m,
        "inputs": people.inputs,
    }
    result = None if (lack := _lack(people)) else _scan(city, people, runner, progress)
    if result is not None:
        files = render_files(result, heading, credit, {"run": details, "outcome": "scanned"})
    else:
        files = render_no_result(lack, heading, credit, {"run": details})
    return Analysis(
        syndrome=syndrome,
        title=title,
        outcome="too_little_data" if result is None else "scanned",
        message=lack if result is None else wording.verdict(result),
        inputs=people.inputs,
        result=result,
        _files=files,
    )


def _lack(people: Population) -> str:
    cases, controls = people.inputs["cases"], people.inputs["controls"]
    if min(cases, controls) < FEWEST:
        found = f"{wording.plural(cases, 'case')} and {wording.plural(controls, 'control')}"
        lack = f"Too little data: {found}, and a scan needs {FEWEST} of each."
        return " ".join([lack, *_unused(people)])
    if (people.rows.xy == people.rows.xy[0]).all():
        return "Too little data: everyone is in one place, so there are no places to compare."
    return ""


def _unused(people: Population) -> tuple[str, ...]:
    """Sentences on records that the reader may have expected to count."""
    inputs, sentences = people.inputs, []
    if others := inputs["official_records_of_other_syndromes"]:
        sentences.append(f"Official records that are not of this syndrome: {others:,}.")
    if inputs["controls"] < FEWEST <= inputs["negative_tests"]:
        sentences.append(
            'To use negative tests as controls, set comparison = "tests" in atalaia.toml.'
        )
    return tuple(sentences)


def _scan(city: City, people: Population, runner: Runner, progress: Progress | None) -> ScanResult:
    settings, locations = city.settings.nightly.scan(), Locations(people.rows)
    check = CrossCheck(people, city.stored.territory, settings, runner)
    clusters = [
        check.mark(c, locations) for c in find_clusters(locations, settings, runner, progress)
    ]
    notes = _unused(people)
    if people.by_area:
        notes += ("Some records name only an area, so everyone was scanned by area.",)
    else:
        clusters = [blur(cluster) for cluster in clusters]
    if left_out := people.inputs["outside_the_city"] + people.inputs["outside_every_area"]:
        who = wording.plural(left_out, "person", "people")
        notes += (f"Left out for being outside the city or its areas: {who}.",)
    return conclude(locations, clusters, settings, notes)
