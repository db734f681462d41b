"""Generated tables are spoilt in known ways, and each command must notice."""

from datetime import date, timedelta
from typing import get_args

import numpy as np
import pandas as pd
import pytest

from atalaia import InputError, Period, Reading, nne_table, scan_table
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.plausibility.guard import CHECKS, guarded
from atalaia.ingest.plausibility.survey import DateUse
from atalaia.ingest.reading import CheckName
from atalaia.ingest.scans.scan_rows import read_rows
from atalaia.ingest.weekly.history import read_case_history
from atalaia.scan.locations import Locations
from atalaia.workflows import imports
from atalaia.workflows.table_planning import read_dated_table
from benchmarks.tables import a_year
from tests import town, weeks
from tests.weeks import KEYS, PEOPLE

AREAS = weeks.areas()
COUNTS = weeks.cases(weeks=8, rate=0.0005)
PERSONS = weeks.line_list(weeks.cases(rate=0.0001, hot=None)).sample(frac=1, random_state=0)
PERSONS = PERSONS.reset_index(drop=True)
TOTALS = COUNTS.assign(cases=COUNTS.groupby("area")["cases"].cumsum())
IN_TIME = Period(time="prospective")


def scanned(frame, period=IN_TIME, model=None, censuses=None, **reading):
    table = read_table(frame, Reading(**reading))
    censuses = None if censuses is None else read_table(censuses)
    return read_rows(table, model, None, AREAS, "area", period, (), censuses), table.account


def scan(frame, **reading):
    rows, account = scanned(frame, **reading)
    return Locations(rows).cases.sum(), account


def plan(frame, **reading):
    history, account = read_dated_table(frame, AREAS, "area", None, Reading(**reading))
    return history.cases.sum(), account


def weekly(frame, **reading):
    found = read_case_history(frame, reading=Reading(**reading))
    return found.history.totals["probable"].sum(), found.account


def doubts(frame, **reading):
    table = read_table(frame, Reading(**reading))
    guarded(table, DateUse(drops_strays=False))
    return " ".join(table.account.warnings)


def stacked(*frames):
    return pd.concat(frames, ignore_index=True)


def redated(frame, rows, years):
    days = pd.to_datetime(frame["date"])
    return frame.assign(date=days.mask(frame.index.isin(rows), days - pd.DateOffset(years=years)))


def swapped(frame):
    days = pd.to_datetime(frame["date"])
    return frame.assign(date=[f"{d:%Y-%d-%m}" if d.day <= 12 else f"{d:%Y-%m-%d}" for d in days])


every_reader = pytest.mark.parametrize("read", [scan, plan, weekly])
DAY_SUMS = COUNTS.groupby("date", as_index=False)["cases"].sum()
SPRING = PERSONS.assign(date=PERSONS["date"] + timedelta(120))


def test_every_name_that_accept_takes_is_a_check():
    assert {name for name, _ in CHECKS} == set(get_args(CheckName))
    with pytest.raises(InputError, match=r"accept takes the names of checks.* given everything"):
        Reading(accept=["everything"])


@every_reader
@pytest.mark.parametrize(
    ("frame", "said"),
    [
        (TOTALS, "row 36: the column 'cases' seems to hold running totals.*--running-totals"),
        (TOTALS[::-1], "running totals"),
        (TOTALS.assign(casos_novos=1).head(72), "give --column 'cases=casos_novos'"),
        (COUNTS.rename(columns={"cases": "Dengue"}), "column 'Dengue' seems to hold counts"),
        (COUNTS.rename(columns={"cases": "n"}).query("n > 0"), "--column 'cases=n'"),
        (stacked(COUNTS, DAY_SUMS.assign(area="Total da cidade")), "row 288: it is the total"),
        (stacked(COUNTS, DAY_SUMS.assign(area="Caruaru")), "row 288: its count in 'cases' is the"),
        (stacked(COUNTS, COUNTS[40:52]), "row 288: from here to row 299, .* start at row 40"),
        (swapped(SPRING), r"row \d+: day and month seem to be swapped in 'date'"),
        (swapped(SPRING[SPRING["date"].dt.day <= 12]), "day and month seem to be swapped"),
        (redated(PERSONS, range(7, 40), 100), "row 7: 'date' is 1923-.* so far off: 33"),
    ],
)
def test_a_misread_stops_each_command(read, frame, said):
    with pytest.raises(InputError, match=said):
        read(frame)


@every_reader
def test_the_ways_out_give_the_true_number_of_cases(read):
    cases = COUNTS["cases"].sum()
    assert read(TOTALS[::-1], running_totals=True)[0] == cases
    assert read(TOTALS, accept=["rising-counts"])[0] == TOTALS["cases"].sum()
    assert read(COUNTS.rename(columns={"cases": "zika"}), columns={"cases": "zika"})[0] == cases
    assert read(stacked(COUNTS, DAY_SUMS.assign(area="TOTAL")), bad_rows="refuse")[0] == cases


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("casosAcumulados", "says that it holds running totals"),
        ("Cumulative_cases", "says that it holds running totals"),
        ("Casos por 100 mil", "says that it holds rates"),
        ("Incidência", "says that it holds rates"),
    ],
)
def test_a_header_can_show_that_a_column_is_no_count(header, said):
    with pytest.raises(InputError, match=f"'{header}' {said}"):
        doubts(COUNTS.rename(columns={"cases": header}), columns={"cases": header})


def test_one_running_total_a_place_is_what_a_scan_in_space_needs():
    last = TOTALS.tail(36).rename(columns={"cases": "acumulado"})
    assert doubts(last, columns={"cases": "acumulado"}) == ""


def test_running_totals_may_be_corrected_and_may_start_again_each_year():
    days = pd.date_range("2022-12-27", periods=7)
    frame = pd.DataFrame({"date": days, "cases": [2, 9, 7, 12, 20, 3, 4]})
    table = guarded(read_table(frame, Reading(running_totals=True)))
    assert table.frame["cases"].tolist() == [2, 5, 0, 5, 8, 3, 1]


@pytest.mark.parametrize(
    "place", [{"area": ["Sé", "SE ", "Sé"]}, {"name": ["Sé", "Centro", "Sé"], "x": 1, "y": 2}]
)
def test_another_spelling_of_a_place_starts_no_new_total(place):
    frame = pd.DataFrame({"date": pd.date_range("2023-05-01", periods=3), "cases": [2, 5, 9]})
    table = guarded(read_table(frame.assign(**place), Reading(running_totals=True)))
    assert table.frame["cases"].tolist() == [2, 3, 4]


def test_a_short_rise_in_one_place_is_only_warned_of():
    frame = pd.DataFrame({"date": pd.date_range("2023-01-01", periods=11), "cases": range(11)})
    assert "seems to hold running totals" in doubts(frame)


def test_a_group_of_both_sexes_is_a_total():
    women = weeks.cases(weeks=8, seed=1)
    assert doubts(stacked(COUNTS, women)) == ""
    with pytest.raises(InputError, match=r"row \d+: its count in 'cases' is the total"):
        doubts(stacked(COUNTS, women, women.assign(cases=women["cases"] + COUNTS["cases"])))


@pytest.mark.parametrize("step", [1, -1])
def test_a_districts_row_among_its_areas_is_a_subtotal(step):
    frame = pd.DataFrame(
        {
            "area": ["a", "b", "Norte", "c", "d", "e", "Sul"],
            "cases": [4, 9, 13, 1, 0, 7, 8],
            "population": [310, 420, 730, 150, 260, 505, 915],
        }
    )
    with pytest.raises(InputError, match=r"row [26]: its count in 'cases' is the total"):
        doubts(frame[::step])


@pytest.mark.parametrize("name", ["Total", "TOTAL GERAL", "Subtotal Norte", "Norte - total"])
def test_a_total_is_no_area_of_an_nne(name):
    frame = pd.DataFrame({"area": ["Todos os Santos", name, "Sé"], "prevalence": 0.01})
    with pytest.raises(InputError, match="row 1: it is the total"):
        nne_table(frame)
    found = nne_table(frame, reading=Reading(bad_rows="refuse"))
    assert [one.key for one in found.areas] == ["Todos os Santos", "Sé"]


@pytest.mark.parametrize("years", [1, 100, -1])
def test_a_mistyped_year_does_not_stretch_a_scans_period(years):
    rows, account = scanned(redated(PERSONS, [5], years), model="poisson")
    assert (rows.period.start, rows.period.end) == (date(2023, 1, 1), date(2023, 3, 25))
    assert Locations(rows).cases.sum() == len(PERSONS) - 1
    assert any(one.startswith("Row 5 is dated") for one in account.notes())


def test_a_far_date_counts_if_the_period_is_given():
    period = Period(time="prospective", start=date(2022, 1, 1))
    rows, account = scanned(redated(PERSONS, [5], 1), period)
    assert Locations(rows).cases.sum() == len(PERSONS)
    assert "year" not in " ".join(account.notes())


@every_reader
def test_a_whole_date_of_the_wrong_year_is_warned_of(read):
    notes = read(redated(COUNTS, range(72, 108), 1))[1].notes()
    assert any(one.startswith("In row 72, 'date' is 2022-01-15") for one in notes)


@pytest.mark.parametrize("step", ["YS", "MS", "WOM-1SUN"])
def test_dates_a_month_or_a_year_apart_are_no_slips(step):
    days = pd.date_range("2005-01-01", periods=14, freq=step)
    cases = np.random.default_rng(0).poisson(9, 28)
    frame = pd.DataFrame({"area": KEYS[:2] * 14, "date": days.repeat(2), "cases": cases})
    assert scanned(frame)[1].notes() == ()


@pytest.mark.parametrize("period", [IN_TIME, None])
@pytest.mark.parametrize("with_ids", [True, False])
def test_a_population_on_every_week_counts_once(period, with_ids):
    frame = COUNTS.assign(pop=np.tile(PEOPLE, 8))
    frame = frame.assign(id=frame.index + 1000) if with_ids else frame
    assert Locations(scanned(frame, period)[0]).population.sum() == pytest.approx(PEOPLE.sum())


def test_a_file_of_populations_may_not_repeat_them():
    censuses = pd.DataFrame({"area": KEYS * 2, "population": np.tile(PEOPLE, 2)})
    with pytest.raises(InputError, match="row 36: it repeats the place and the population"):
        scanned(COUNTS, censuses=censuses)


@pytest.mark.parametrize(
    ("column", "said"),
    [
        ({"population": [850, 12.5, 3.2]}, "In row 1, 'population' is read as 12.5 people"),
        ({"population": [8500, 9100, 3.2]}, "In row 2, 'population' is read as 3.2 people"),
        ({"Pop (mil)": [85, 12, 3]}, "In row 0, 'Pop (mil)' is read as 85 people"),
        ({"population": [1850.25, 12.5, 3000]}, ""),  # person-years
    ],
)
def test_populations_in_thousands_are_quoted(column, said):
    frame = pd.DataFrame({"area": KEYS[:3], "cases": 1, **column})
    assert doubts(frame, columns={"population": next(iter(column))}).partition(". ")[0] == said


def test_rows_pasted_twice_are_named():
    n = len(PERSONS)
    said = f"From row {n} to row {n + 19}, the rows repeat those that start at row 30."
    assert said in doubts(stacked(PERSONS, PERSONS[30:50]))
    sorted_again = stacked(COUNTS, COUNTS[40:52]).sort_values(["area", "date"])
    assert "Both are counted. If one is a copy" in doubts(sorted_again)


@pytest.mark.parametrize("seed", range(12))
def test_sound_tables_raise_no_doubt(seed):
    random = np.random.default_rng(seed)
    counts = weeks.cases(int(random.integers(2, 30)), seed, rate=10 ** random.uniform(-4.5, -3))
    counts = counts[counts["area"].isin(KEYS[: random.integers(3, 37)])]
    people = weeks.line_list(counts, seed)
    people["idade"] = random.integers(0, 90, len(people))
    for frame in (counts, counts.query("cases > 0"), people, people.sort_values("date")):
        assert doubts(frame) == ""


def test_real_files_raise_no_doubt(shared):
    files = [*shared.glob("reference/*/table.csv"), *shared.glob("data/*_20*.csv")]
    files += [shared / "series/nyc-tests/weeks.csv", *shared.glob("series/delays/*.csv")]
    assert {file.name: said for file in files if (said := doubts(file))} == {}


def test_an_import_is_judged_whole_and_stores_nothing_if_it_stops(home, monkeypatch):
    monkeypatch.setattr(imports, "ROWS_A_PART", 7)
    days = [date(2020, 5, 1) + timedelta(n) for n in range(30)]
    totals = [{"area": "Noroeste", "date": day, "cases": 2 * day.day} for day in days]
    with pytest.raises(InputError, match="running totals"):
        town.load(home, "cases", totals)
    people = [{"area": "Noroeste", "date": f"2020-{n % 12 + 1}-{n // 12 + 3}"} for n in range(36)]
    with pytest.raises(InputError, match="swapped"):
        town.load(home, "cases", [one | {"ano": 2020} for one in people])
    assert town.count(home, "official_case") == 0
    town.load(home, "cases", totals, reading=Reading(running_totals=True))
    assert town.query(home, "SELECT count(*), sum(cases) FROM official_case") == [(30, 60)]


def test_a_table_of_only_the_days_with_cases_is_no_running_total():
    table = a_year(80, 800)
    found = scan_table(table, period=Period(time="prospective", max_days=7), replicates=1)
    assert found.cases == 800
    assert not [note for note in found.notes if "running totals" in note]
