"""Generated line lists whose status is also their column of values or of data sets."""

import pandas as pd
import pytest

from atalaia import DataSets, InputError, Period, scan_table
from atalaia.core.language import shown, speaking
from atalaia.scan import study

WHEN = Period(time="retrospective")


def people(header, words):
    rows = [
        (place / 100, 0.01, f"2024-01-{day}", word)
        for place in range(1, 4)
        for day in range(13, 17)
        for word in words
    ]
    return pd.DataFrame(rows, columns=["lon", "lat", "date", header])


def by_sets(table):
    sets = DataSets(column=table.columns[-1])
    return scan_table(table, data_sets=sets, period=WHEN, replicates=19)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("status", ["confirmed", "suspected", "discarded", "withdrawn"]),
        ("classificação", ["confirmado", "suspeito", "descartado"]),
        ("result", ["positive", "inconclusive", "negative"]),
    ],
)
def test_discarded_rows_do_not_become_cases(header, words):
    table = people(header, words)
    values = scan_table(table, model="multinomial", value=header, replicates=19)
    for result in by_sets(table), values:
        assert result.cases == 24
        assert "Left out 12 rows: they are discarded or negative." in result.notes


def test_a_status_that_rules_nobody_out_is_only_a_category():
    table = people("status", ["mild", "dead"])
    assert scan_table(table, model="multinomial", value="status", replicates=19).cases == 24


def test_discarded_rows_under_another_header_are_pointed_out():
    result = by_sets(people("group", ["confirmed", "discarded"]))
    assert "'discarded' in the column 'group' are counted" in " ".join(result.notes)


def test_the_name_of_the_unsettled_is_translated():
    result = by_sets(people("status", ["confirmed", "suspected", "discarded"]))
    with speaking("pt"):
        notes = " ".join(map(shown, result.notes))
    assert "'não encerrados': " in notes
    assert "not settled" not in notes


def test_each_data_set_counts_towards_the_limit_on_size(monkeypatch):
    table = people("source", ["a", "b"])
    monkeypatch.setattr(study, "MOST_CELLS", 3 * 4 * 2)
    assert by_sets(table).cases == 24
    monkeypatch.setattr(study, "MOST_CELLS", 3 * 4 * 2 - 1)
    with pytest.raises(InputError, match="each of the 2 data sets"):
        by_sets(table)
