"""A night's risk surface, through PostGIS."""

import numpy as np
import pytest

from atalaia import Planning, plan_tests, run_night
from atalaia.core.runner import Runner
from atalaia.store import plans, surfaces
from atalaia.store.window import read_window
from atalaia.workflows.city import open_city
from atalaia.workflows.night.job import AnalysisJob
from atalaia.workflows.night.surface import HISTORY_DAYS, night_surface
from tests import town


def surface_of(home, rows, **nightly):
    town.configure(home, risk={"layers": []}, nightly=nightly)
    town.load(home, "cases", rows)
    night = run_night(home)
    with open_city(home) as city, city.database.connect() as connection:
        return night, surfaces.of_analysis(connection, plans.basis(connection, None).id).surface


def steady(delay=0, days=84):
    """Three cases a day in each district, as far as they have been notified."""
    return [
        {
            "id": f"{name}{back}-{n}",
            "area": name,
            "onset": town.today(back),
            "notified": town.today(back - delay),
        }
        for name in town.NAMES
        for back in range(delay, days)
        for n in range(3)
    ]


@pytest.mark.parametrize("lag_days", [0, 7])
def test_cases_that_are_yet_to_be_notified_are_not_taken_for_a_fall(home, lag_days):
    town.configure(home, analyses={"study": {"lag_days": lag_days}})
    _, surface = surface_of(home, steady(delay=4))
    assert surface.rate == pytest.approx(21 / 10_000, rel=0.05)


def test_people_who_are_tested_every_week_count_in_each_week(home):
    rows = [
        {
            "id": f"{who}-{week}",
            "participant": f"p{who}",
            "area": town.NAMES[who % 4],
            "date": town.today(7 * week),
            "tested": 1,
            "positive": int(who // 8 == week),
        }
        for who in range(160)
        for week in range(10)
    ]
    night, surface = surface_of(home, rows, comparison="tests")
    assert surface.rate == pytest.approx(0.05, abs=0.006)
    assert night.analyses[0].result.zones == ()


def test_an_area_with_no_stated_population_still_gets_tests(blank):
    town.set_up(blank, town.districts(population=[10_000, None, 10_000, 10_000]))
    extra = [{"id": f"x{n}", "area": "Sudeste", "onset": town.today(n % 14)} for n in range(150)]
    surface_of(blank, steady() + extra)
    plan = plan_tests(Planning(tests=40, comparison_share=0), blank)
    assert [(line.invite, line.tests) for line in plan.lines] == [(("Sudeste",), 40)]


def test_a_scan_in_time_knows_of_the_weeks_before_its_window(home):
    timed = {"model": "poisson", "time": "prospective", "window_days": 14, "recurrence_days": 1}
    town.configure(home, analyses={"timed": timed})
    extra = [{"id": f"x{n}", "area": "Sudeste", "onset": town.today(n % 84)} for n in range(840)]
    night, _ = surface_of(home, steady() + extra, analyses={"sindrome_gripal": ["timed"]})
    assert night.analyses[0].result.zones[0].places == ("Sudeste",)
    assert "too little past" not in night.analyses[0].result.zones[0].reason


def test_cases_known_only_by_area_are_not_put_in_tracts(blank):
    people = town.scattered(np.random.default_rng(0), 400, "t")[["lon", "lat"]].assign(
        population=100
    )
    town.set_up(blank, population=people)
    assert len(surface_of(blank, steady())[1].rate) == len(town.NAMES)


def test_analyses_share_a_surface_only_where_each_would_make_the_same(home):
    analyses = {
        "poisson": {"model": "poisson"},
        "longer": {"model": "poisson", "window_days": 28},
        "lagged": {"model": "poisson", "lag_days": 7},
        "all": {"model": "poisson", "count_discarded": True},
        "tests": {"comparison": "tests"},
    }
    town.configure(home, analyses=analyses)
    tests = [row | {"tested": 1, "positive": int(n % 5 > 0)} for n, row in enumerate(steady())]
    town.load(home, "cases", tests)
    made, shared = {}, {}
    with open_city(home) as city, city.database.connect() as connection:
        for name in analyses:
            job = AnalysisJob(
                city, town.today(), "sindrome_gripal", name, city.settings.method(name)
            )
            window = read_window(connection, *job.method.days(job.night), past_days=HISTORY_DAYS)
            shared[name] = night_surface(job, window, Runner(1), made=made)
            alone = night_surface(job, window, Runner(1))
            np.testing.assert_equal(vars(shared[name].surface), vars(alone.surface))
    assert shared["poisson"] is shared["longer"]
    assert len(made) == 4
