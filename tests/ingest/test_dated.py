"""Tables and line lists, read as histories."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from atalaia import InputError, Reading
from atalaia.workflows.table_planning import read_dated_table
from tests import weeks
from tests.weeks import KEYS, PEOPLE, sunday


def read(table, population=PEOPLE, **reading):
    areas = weeks.areas(population)
    return read_dated_table(pd.DataFrame(table), areas, "area", None, Reading(**reading))


def wide(table):
    return table.pivot(index="date", columns="area", values="cases").to_numpy()


def test_a_weekly_rows_date_is_any_day_of_its_week_and_no_row_is_no_case():
    table = weeks.cases(rate=0.0001)
    table.loc[table["area"] == "A35", "cases"] = 0
    shifted = table.assign(date=[day + timedelta(at % 7) for at, day in enumerate(table["date"])])
    history, _ = read(shifted[shifted["cases"] > 0])
    assert (history.step, date.fromordinal(history.last)) == ("week", date(2023, 3, 25))
    assert (history.weekly().cases == wide(table)).all()
    assert (history.weekly().exposure == PEOPLE).all()


def test_a_daily_table_is_cut_into_periods_that_end_on_its_last_day():
    days = pd.date_range(end="2023-02-15", periods=16)  # a Wednesday
    history, _ = read({"area": "A00", "date": days, "cases": range(1, 17)})
    assert history.step == "day"
    assert history.weekly().cases[:, 0].tolist() == [1 + 2, sum(range(3, 10)), sum(range(10, 17))]


def test_rows_with_positions_go_to_their_areas():
    rows = {"lon": [-35.99, -35.96, -35.96, -36.01], "lat": -8.29, "date": sunday(0)}
    history, account = read(rows)
    assert history.weekly().cases[0, :3].tolist() == [1, 2, 0]
    assert "Left out 1 row: their position is in none of the areas." in account.notes()


@pytest.mark.parametrize(
    ("columns", "among", "exposure"),
    [
        ({"positive": [2], "tested": [10]}, "tests", 10),
        ({"cases": [2], "controls": [10]}, "controls", 12),
        ({"cases": [2], "population": [70]}, "residents", 70),
        ({"cases": [1, 1], "population": [30, 40]}, "residents", 70),
        ({"cases": [1, 1], "population": [70, 70]}, "residents", 70),
        ({"cases": [2]}, "expected", 1),
        ({"result": ["positive", "positive", "negative", "pending"]}, "tests", 3),
        ({"status": ["case", "case", "control"]}, "controls", 3),
        ({"status": ["confirmed", "suspected", "discarded", "withdrawn"]}, "expected", 1),
        ({"id": ["a", "b", "b"]}, "expected", 1),
    ],
)
def test_what_the_cases_are_counted_among(columns, among, exposure):
    counts = read({"area": "A00", **columns}, None)[0].weekly()
    assert (counts.among, counts.cases.shape) == (among, (1, len(KEYS)))
    assert (counts.cases[0, 0], counts.exposure[0, 0]) == (2, exposure)


def test_a_person_counts_once_a_week():
    days = [sunday(0), sunday(0) + timedelta(2), sunday(0) + timedelta(13)]
    rows = {"area": "A00", "participant": "p", "date": days, "result": ["neg", "pos", "neg"]}
    counts = read(rows)[0].weekly()
    assert (counts.cases[:, 0].tolist(), counts.exposure[:, 0].tolist()) == ([1, 0], [1, 1])


@pytest.mark.parametrize("slip", [date(2024, 3, 5), date(2023, 4, 9), date(1923, 3, 5)])
def test_one_mistyped_date_is_left_out_and_named(slip):
    table = weeks.cases()
    history, account = read(pd.concat([table, table[:1].assign(date=slip)], ignore_index=True))
    assert (history.weekly().cases == wide(table)).all()
    assert any(f"is dated {slip}, far from all the others" in one for one in account.notes())


def test_a_rare_diseases_gaps_are_no_slips():
    days = [sunday(week) for week in (0, 3, 9, 10, 20, 31, 33, 45)]
    history, account = read({"area": "A00", "date": days, "cases": 1})
    assert (history.weeks, account.used) == (46, 8)


def test_late_notifications_cut_the_last_weeks_exposure():
    onset = np.repeat(pd.date_range(end="2023-03-31", periods=70), 4)
    notified = onset + pd.to_timedelta(np.tile([0, 7], 140), "D")
    rows = pd.DataFrame({"area": "A00", "onset": onset, "notified": notified})
    known = read(rows[rows["notified"] <= "2023-03-31"])[0].weekly_so_far()
    assert known.exposure[-2:, 0] / PEOPLE[0] == pytest.approx([1, 0.5])
    assert known.cases[-2:, 0].tolist() == [28, 14]
    # A week later, the same onsets have all been notified.
    assert read(rows)[0].weekly_so_far().exposure[-1, 0] == pytest.approx(PEOPLE[0])


def test_a_discarded_notification_was_a_case_until_it_was_closed():
    rows = {
        "area": "A00",
        "onset": ["2023-01-02", "2023-01-03", "2023-01-04", "2023-01-14"],
        "notified": ["2023-01-02", "2023-01-03", "2023-01-09", "2023-01-14"],
        "settled": ["2023-01-05", "2023-01-10", "", ""],
        "status": ["discarded", "discarded", "confirmed", "confirmed"],
    }
    history, _ = read(rows)
    assert history.weekly().cases[:, 0].tolist() == [1, 1]
    then = history.known_on(date(2023, 1, 7).toordinal())
    assert (then.cases.tolist(), then.others.tolist()) == ([0, 1], [1, 0])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ({"area": [], "cases": []}, "no rows under the header"),
        ({"area": ["A00"], "cases": [10**6]}, "more cases in one period than it has residents"),
        ({"area": ["Z"], "cases": [1]}, "is not among the polygons"),
        ({"area": ["A00"], "cases": [1], "date": ["2923-01-01"]}, "is in the future"),
        ({"area": ["A00"], "positive": [3], "tested": [2]}, "more cases than people"),
    ],
)
def test_a_faulty_table_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read(rows)
