"""Warnings that a file would count stored people twice."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from atalaia import import_cases, undo_load


def people(seed, count=120, days=40):
    generator = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "id": [f"{seed}-{n}" for n in range(count)],
            "date": [
                date(2024, 3, 1) + timedelta(n) for n in generator.integers(0, days, count).tolist()
            ],
            "area": generator.choice(["Sudeste", "Noroeste"], count),
        }
    )


def doubts(home, table, **options):
    table.to_csv(file := home.folder.parent / "cases.csv", index=False)
    return [one for one in import_cases(file, home, **options).notes if "stored already" in one]


def test_an_export_that_gains_its_ids_is_doubted_until_the_first_is_undone(home):
    table = people(1)
    assert not doubts(home, table.drop(columns="id"))
    later = people(2).assign(date=date(2024, 6, 3))
    (doubt,) = doubts(home, pd.concat([table, later]), dry_run=True)
    assert doubt.startswith("About 120 of the new people")
    undo_load(None, home)
    assert not doubts(home, table)
    assert not doubts(home, table)
    assert doubts(home, table, source="laboratory")


@pytest.mark.parametrize("count", [20, 40, 400])
def test_other_people_of_the_same_weeks_are_not_doubted(home, count):
    doubts(home, people(0, count))
    assert not any(doubts(home, people(seed, count), dry_run=True) for seed in range(1, 4))
