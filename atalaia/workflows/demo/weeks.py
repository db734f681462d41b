"""The generated city's last weeks, as its staff would have lived them. It fills every page."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pandas as pd
import tomlkit

from atalaia.ingest.reading import Reading
from atalaia.plan.model import OUTSIDE, FieldResult
from atalaia.plan.options import Planning
from atalaia.settings import DEFAULT_SOURCE
from atalaia.settings.home import write_private
from atalaia.store import plans
from atalaia.store import scenarios as stored_scenarios
from atalaia.store import tracked_clusters as clusters
from atalaia.store import uploads as stored_uploads
from atalaia.store.database import Connection
from atalaia.store.runs import Analysis
from atalaia.workflows.city import City
from atalaia.workflows.demo.dengue import generate_dengue
from atalaia.workflows.demo.records import generate_records, generate_sites
from atalaia.workflows.imports import ImportJob
from atalaia.workflows.night.run import run_night
from atalaia.workflows.planning import plan_for_city
from atalaia.workflows.simulations.what_if import USUAL_CHOICES, run_what_if

ACCOUNT = "demo"
_EARLIER_NIGHTS = (14, 7, 2)
_POSITIVITY_INSIDE, _POSITIVITY_OUTSIDE = 0.25, 0.04
_SCENARIOS = (
    ("metapopulation", {"name": "4 semanas / 4 weeks", "threshold": 1}),
    (
        "metapopulation",
        {"name": "12 semanas / 12 weeks", "threshold": 1, "young_weeks": 12, "elderly_weeks": 24},
    ),
    ("vaccination", {"name": "30%"}),
)


def live_through(city: City, results: Path) -> Analysis:
    """Returns the last night's analysis, whose files go to `results`."""
    today = city.settings.today()
    with city.database.connect() as connection:
        load_records(city, connection, today)
        for back in _EARLIER_NIGHTS:
            run_night(city.home, day=today - timedelta(back))
        _test_in_the_field(city, connection)
        watch_dengue(city, connection, today)
        night = run_night(city.home, day=today, out=results)
        plan = plan_for_city(city, connection, Planning(tests=120, mobile=2), None, ACCOUNT)
        plans.announce(connection, plan.id, ACCOUNT)
        note = "Anotação gerada. / A generated note."
        clusters.review(connection, night.clusters[0].id, "investigating", note, ACCOUNT)
        for model, own in _SCENARIOS:
            choices = {**USUAL_CHOICES[model], **own}
            number = stored_scenarios.add_scenario(
                connection, ACCOUNT, str(own["name"]), model, choices
            )
            stored_scenarios.finish_scenario(
                connection, number, run_what_if(city, model, choices, None), None
            )
    return night.analyses[0]


def load_records(city: City, connection: Connection, last_day: date) -> None:
    """Write the generated files into the city's folder, and import them."""
    tables = *generate_records(last_day), generate_sites()
    for kind, table in zip(("cases", "reports", "sites"), tables, strict=True):
        _load(city, connection, kind, kind, table)


def watch_dengue(city: City, connection: Connection, last_day: date) -> None:
    """Load years of dengue, and watch it from the next run on.

    The years are of a second syndrome, so that the first one's clusters keep their own short past.
    """
    territory = city.stored.territory
    assert territory.areas is not None
    assert territory.populations is not None
    tables = generate_dengue(territory.areas.keys, territory.populations, last_day)
    for name, table in zip(("dengue_counts", "dengue_cases"), tables, strict=True):
        _load(city, connection, name, "cases", table.assign(syndrome="dengue"))
    document = tomlkit.parse(city.home.settings_file.read_text("utf-8"))
    document.setdefault("nightly", {}).update(
        watch=[*city.settings.nightly.watch, "dengue"], analyses={"dengue": ["nyc"]}
    )
    write_private(city.home.settings_file, tomlkit.dumps(document))


def _load(city: City, connection: Connection, name: str, kind: str, table: pd.DataFrame) -> None:
    table.to_csv(file := city.home.folder / f"generated_{name}.csv", index=False)
    job = ImportJob(city, connection, file, False, Reading(), None, ACCOUNT)
    found = job.load(kind, DEFAULT_SOURCE, None)
    stored_uploads.add_upload(connection, ACCOUNT, file.name, kind, found.balance, found.refusals)


def _test_in_the_field(city: City, connection: Connection) -> None:
    plan = plan_for_city(city, connection, Planning(tests=100, comparison_share=0.5), None, ACCOUNT)
    rates = [
        _POSITIVITY_OUTSIDE if one.zone == OUTSIDE else _POSITIVITY_INSIDE for one in plan.lines
    ]
    positives = np.random.default_rng(4).binomial([one.tests for one in plan.lines], rates)
    results = [
        FieldResult(zone=line.zone, site=line.site, tested=line.tests, positive=int(positive))
        for line, positive in zip(plan.lines, positives, strict=True)
    ]
    plans.add_results(connection, plan.id or 0, results, ACCOUNT)
