import numpy as np
import pytest

from atalaia import InputError, import_cases, import_reports
from atalaia.workflows import imports
from tests import town
from tests.town import HOME, today

DAY = {"date": "2020-05-05"}


def stored(home, table):
    return town.query(home, f"SELECT t::text FROM {table} t ORDER BY 1")


@pytest.fixture(autouse=True)
def _small_parts(monkeypatch):
    monkeypatch.setattr(imports, "ROWS_A_PART", 3)


@pytest.mark.parametrize("with_ids", [True, False])
def test_importing_cases_twice_changes_nothing(home, with_ids):
    rows = [{**HOME, **DAY}] * 4 + [{"area": "SAO JOSE", **DAY}] * 4  # twins are different people
    rows = [row | {"id": f"0{n}"} if with_ids else row for n, row in enumerate(rows)]
    assert town.load(home, "cases", rows, dry_run=True).stored == 8
    assert town.count(home, "official_case") == 0
    assert town.load(home, "cases", rows).stored == 8
    before = stored(home, "official_case")
    again = town.load(home, "cases", rows[::-1])
    assert (again.read, again.stored, again.corrected, again.unchanged) == (8, 0, 0, 8)
    assert stored(home, "official_case") == before
    assert town.query(home, "SELECT count(DISTINCT geom), count(area_id) FROM official_case") == [
        (4, 4)
    ]


def test_a_corrected_or_withdrawn_case_replaces_the_earlier(home):
    town.load(home, "cases", [{"id": name, **HOME, **DAY} for name in "abc"])
    loaded = town.load(
        home,
        "cases",
        [
            {"id": "a", "area": "Noroeste", "date": "2020-05-06"},
            {"id": "b", "status": "Descartado"},
            {"id": "c", **HOME, **DAY, "result": "negativo"},
            {"id": "a", "area": "Sudeste", "date": "2020-05-07"},
        ],
    )
    assert (loaded.corrected, loaded.withdrawn, loaded.merged, loaded.stored) == (2, 1, 1, 0)
    columns = "day::text, cases, negatives, area_id, geom IS NULL"
    assert town.query(home, f"SELECT {columns} FROM official_case ORDER BY day") == [
        ("2020-05-05", 0, 1, None, False),
        ("2020-05-07", 1, 0, 1, True),
    ]
    assert town.load(home, "cases", [{"id": "a", **HOME, **DAY}], source="lab").stored == 1


def test_counts_by_area_can_be_corrected(home):
    town.load(home, "cases", [{"area": "Sudeste", **DAY, "positive": 3, "tested": 10}])
    town.load(home, "cases", [{"area": "Sudeste", **DAY, "positive": 4, "tested": 12}])
    assert town.query(home, "SELECT cases, negatives, tested FROM official_case") == [(4, 8, True)]


def test_an_areas_rows_for_a_day_add_up_and_are_replaced_together(home):
    for counts, total in [([10, 7, 1, 2], 20), ([17], 17), ([3, 4], 7)]:
        town.load(home, "cases", [{"area": "Sudeste", **DAY, "cases": count} for count in counts])
        assert town.query(home, "SELECT cases FROM official_case") == [(total,)]


@pytest.mark.parametrize(("kind", "column"), [("cases", "id"), ("reports", "participant")])
def test_a_withdrawal_that_finds_nothing_says_so(home, kind, column):
    town.load(home, kind, [{column: "a", **HOME, **DAY, "symptoms": ""}])
    rows = [{column: name, "status": "withdrawn"} for name in "ab"]
    elsewhere, here = town.load(home, kind, rows, source="app"), town.load(home, kind, rows)
    assert (elsewhere.withdrawn, elsewhere.not_found, here.withdrawn, here.not_found) == (
        0,
        2,
        1,
        1,
    )


def test_an_import_says_how_it_understood_the_file(home):
    rows = [{"area": "Sudeste", **DAY, "result": r, "classi_fin": 5} for r in ("", "", "negativo")]
    assert town.load(home, "cases", rows, dry_run=True).notes == (
        "Columns not used: 'classi_fin'.",
        "Counted as cases: 0 with a positive result and 2 with no result. Negative tests: 1.",
    )


def test_reports_are_stored_once_and_at_most_twice_a_day(home):
    felt = ["", "Febre; tosse", "", "rash"]
    rows = [
        {"participant": "p", **HOME, **DAY, "symptoms": one, "sought_care": "não"} for one in felt
    ]
    first = town.load(home, "reports", rows)
    assert (first.read, first.stored, first.unchanged, first.over_limit) == (4, 2, 1, 1)
    before = stored(home, "report")
    assert town.load(home, "reports", rows).stored == 0
    assert stored(home, "report") == before
    assert town.query(home, "SELECT symptoms, sought_care FROM report ORDER BY id") == [
        ([], False),
        (["cough", "fever"], False),
    ]
    assert (
        town.load(home, "reports", [*rows, {"participant": "p", "status": "withdrawn"}]).withdrawn
        == 5
    )
    assert town.count(home, "report") == town.count(home, "participant") == 0


def test_the_order_of_day_and_month_is_settled_by_the_whole_file(blank):
    home = blank
    town.set_up(home, timezone="America/Recife")
    days = ["05/03/2020"] * 4 + ["25/03/2020", "2020-03-07T01:30:00Z"]
    town.load(home, "cases", [{"area": "Sudeste", "date": day} for day in days])
    assert town.query(home, "SELECT DISTINCT day::text FROM official_case ORDER BY 1") == [
        ("2020-03-05",),
        ("2020-03-06",),
        ("2020-03-25",),
    ]


def test_a_bad_row_is_named_and_nothing_is_stored(home):
    good = town.scattered(np.random.default_rng(0), 4, "x").to_dict("records")
    good = [row | {"participant": row["id"], "symptoms": "", "cases": 1} for row in good]
    for kind, fault, message in [
        ("cases", {"date": today(-1)}, "date is in the future"),
        ("cases", {"date": "05/03/2020"}, "date has day and month written so that either"),
        ("cases", {"date": "2020-02-30"}, "date is not a day"),
        ("cases", {"date": ""}, "date is empty"),
        (
            "cases",
            {"lon": HOME["lat"], "lat": HOME["lon"]},
            "lat and lon are more than 5 km outside",
        ),
        ("cases", {"lon": 1e300}, "lat and lon are more than 5 km outside"),
        ("cases", {"lat": None}, "lat is empty, and lon is not"),
        ("cases", {"lon": None, "lat": None}, "it has no place"),
        ("cases", {"lon": None, "lat": None, "area": "Sudest"}, "area is not one.*'Sudeste'"),
        ("cases", {"status": "maybe"}, "status must be one of"),
        ("cases", {"id": "", "status": "withdrawn"}, "id is needed"),
        ("cases", {"syndrome": "flu"}, "syndrome must be one of"),
        ("cases", {"cases": 9}, "it counts several people at one point"),
        ("cases", {"cases": -1}, "cases is '-1', which is not a count"),
        ("reports", {"participant": ""}, "participant is empty"),
        ("reports", {"symptoms": "fever;sneezes"}, "symptoms has 'sneezes'"),
        ("reports", {"onset": today(), "date": today(1)}, "onset is after"),
        ("reports", {"age_band": "36"}, "age_band must be one of"),
    ]:
        with pytest.raises(InputError, match=f"{kind}.csv, row 6: {message}") as error:
            town.load(home, kind, [*good, good[0] | {"id": "last", **HOME} | fault])
        assert "35.97" not in str(error.value)
    assert town.count(home, "official_case") == town.count(home, "participant") == 0


def test_a_missing_column_is_named(home, tmp_path):
    for load, text, column in [
        (import_reports, "participant,date,area\np,2020-05-05,Sudeste\n", "the column symptoms"),
        (import_cases, "id,area\n", "the column date"),
        (import_cases, "id,date\n1,2020-05-05\n", "a place"),
    ]:
        (tmp_path / "t.csv").write_text(text)
        with pytest.raises(InputError, match=f"lacks {column}"):
            load(tmp_path / "t.csv", home)
