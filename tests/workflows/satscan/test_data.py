import math
from datetime import date

import pytest
import shapefile

from atalaia.ingest.satscan.dates import Calendar, Unit
from tests.workflows.satscan.files import PERMUTATION, SPATIAL, TIMED, outbreak


def found(result):
    first = result.clusters[0]
    return first.members, first.cases, round(first.expected, 6)


USUAL = ("A", "B"), 55, 28
# A has 34 of the 90 cases, and the last two days have 30.
OUTBREAK = ("A",), 22, round(34 * 30 / 90, 6)


def test_poisson(run):
    result = run(ModelType=0)
    assert found(result) == USUAL
    assert result.clusters[0].llr == pytest.approx(55 * math.log(55 / 28) + 15 * math.log(15 / 42))


@pytest.mark.parametrize(
    "form", ["2024/01/{:02}", "2024-1-{}", "1/{}/2024", "01.{:02}.2024", "24/1/{}", "2024*1*{}"]
)
def test_date_forms(run, form):
    result = run(outbreak(form.format), **PERMUTATION)
    assert found(result) == OUTBREAK
    first = result.clusters[0]
    assert (first.start, first.end) == (date(2024, 1, 13), date(2024, 1, 14))


def test_dates_that_could_be_day_first_are_noted(run):
    (note,) = run({"data.cas": "A 1.0E+01 1/2/2024\nB 1e+01 1/9/2024\n"}, **PERMUTATION).notes
    assert note.startswith("The dates in data.cas were read as month/day/year")
    assert run(outbreak("1/{}/2024".format), **PERMUTATION).notes == ()


def test_coarse_dates():
    calendar = Calendar(Unit.YEAR, date(1973, 1, 1), date(1991, 12, 31))
    assert calendar.case_day("82") == date(1982, 1, 1)
    assert calendar.case_day("3/1982") == calendar.case_day("1982/3") == date(1982, 3, 1)
    assert calendar.census_day("82") == (date(1982, 7, 1), True)
    assert calendar.census_day("1982/3") == (date(1982, 3, 15), True)
    assert calendar.census_day("1982/3/31") == (date(1982, 3, 31), False)
    assert calendar.census_day("unspecified") == (date(1973, 1, 1), False)


def test_two_digit_years_across_a_century(refusal):
    message = refusal({"data.cas": "A 1 03/1/1\n"}, **PERMUTATION, StartDate="1999/1/1")
    assert "line 1: this year of two digits could be in either century" in message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings_quotes_tabs_and_line_ends(run, encoding):
    files = {
        name: text.replace(" ", " \t").replace("A", '"São João"').replace("\n", "\r\n\r\n")
        for name, text in SPATIAL.items()
    }
    result = run({name: text.encode(encoding) for name, text in files.items()})
    assert sorted(result.clusters[0].members) == ["B", "São João"]


@pytest.mark.parametrize(
    ("name", "lies_at"),
    [
        (r"C:\Users\ana\Dengue\CASES.CAS", "cases.cas"),
        (r"D:\work\Input\cases.cas", "input/Cases.cas"),
        ("/home/ana/cases.cas", "cases.cas"),
    ],
)
def test_a_file_from_another_computer_is_found_beside(run, name, lies_at):
    result = run({lies_at: SPATIAL["data.cas"], "data.cas": ""}, CaseFile=name)
    assert found(result) == USUAL
    assert result.notes == (
        f"CaseFile is not where it is said to be. {lies_at} was read in its place.",
    )


def test_the_longest_end_of_a_path_wins(run):
    files = {"2024/data.cas": SPATIAL["data.cas"], "data.cas": "E 9\n"}
    assert found(run(files, CaseFile=r"C:\x\2024\data.cas")) == USUAL
    assert run(files, CaseFile=r".\2024\data.cas").notes == ()


def test_names_that_differ_only_in_case_are_not_guessed(refusal):
    assert "differ only in letter case" in refusal({"Data.cas": "A 1\n"}, CaseFile="DATA.CAS")


def test_the_file_wizards_text(run):
    records = [line.split() for line in outbreak()["data.cas"].splitlines()]
    text = "".join(f"{day};'x;y';{name}\n" * int(count) for name, count, day in records)
    result = run(
        {"data.cas": f"A title\nday;remark;place\n{text}"},
        **PERMUTATION,
        CaseFile__SourceType=0,
        CaseFile__SourceDelimiter=";",
        CaseFile__SourceGrouper="'",
        CaseFile__SourceSkip=1,
        CaseFile__SourceFirstRowHeader="y",
        CaseFile__SourceFieldMap="3,oneCount,1",
    )
    assert found(result) == OUTBREAK


def test_the_file_wizards_dbase(run, tmp_path):
    with shapefile.Writer(dbf=str(tmp_path / "cases.dbf")) as writer:
        writer.field("DAY", "D")
        writer.field("N", "N", 8, 2)
        writer.field("PLACE", "C", 8)
        for name, count, day in map(str.split, outbreak(str)["data.cas"].splitlines()):
            writer.record(date(2024, 1, int(day)), float(count), name)
    keys = {"CaseFile": "cases.dbf", "CaseFile__SourceType": 1, "CaseFile__SourceFieldMap": "3,2,1"}
    assert found(run(**PERMUTATION, **keys)) == OUTBREAK


def test_one_file_for_all_with_generated_ids(run):
    result = run(
        {"all.txt": "0 0 30 100\n3 4 25 100\n\n20 0 5 100\n20 30 4 100\n50 50 6 100\n"},
        ModelType=0,
        **dict.fromkeys(("CaseFile", "PopulationFile", "CoordinatesFile"), "all.txt"),
        CaseFile__SourceFieldMap="generatedId,3,",
        PopulationFile__SourceFieldMap="generatedId,unspecifiedPopDate,4",
        CoordinatesFile__SourceFieldMap="generatedId,1,2",
    )
    assert found(result) == (("location1", "location2"), 55, 28)


def test_relaxed_checks_leave_records_out_and_count_them(run):
    files = {
        "data.cas": outbreak()["data.cas"] + "Z 9 2024/1/2\nA 9 2024/1/15\nA 9 2023/12/31\n",
        "data.geo": SPATIAL["data.geo"] + "A 0.0 0.0\n",
    }
    result = run(files, **PERMUTATION, StudyPeriodCheckType=1, GeographicalCoordinatesCheckType=1)
    assert found(result) == OUTBREAK
    assert (
        result.basis.account.balance()
        == "Rows: 81 read, 77 used, 1 duplicated, 0 refused, 3 left out."
    )
    assert "Left out 2 rows: in data.cas, outside the study period." in result.notes


def test_a_location_with_no_record_is_a_centre(run):
    files = {"data.geo": "A 0 0\nB 10 0\nM 5 0\nC -8 0\nD 18 0\nE 50 50\n"}
    assert found(run(files)) == (("M", "A", "B"), 55, 28)


def test_covariates_standardise(run):
    files = {
        "data.pop": "A 24 100 old\nA 24 100 young\nB 24 100 old\nB 24 900 young\n",
        "data.cas": "A 15 old\nA 10 young\nB 5 old\nB 10 young\n",
    }
    result = run(files, ModelType=0)
    assert found(result) == (("A",), 25, 20 / 2 + 20 / 10)
    assert result.basis.covariates == ("covariate 1",)


def test_a_missing_census_is_nobody(run):
    """A falls from 100 to 0 on a straight line, and so has 50 of the mean 350."""
    files = {"data.pop": "A 0 100\nB 0 300\nB 10 300\n", "data.cas": "A 30 5\nB 40 5\n"}
    result = run(files, ModelType=0, PrecisionCaseTimes=4, StartDate=0, EndDate=9)
    assert found(result) == (("A",), 30, 10)
    assert "their population on that date is 0" in result.notes[0]


def test_poisson_weekdays_are_shared_with_the_days_beside(run):
    """The figures are SaTScan 10.3.2's."""
    result = run(outbreak(), **TIMED, ModelType=0, AdjustForWeeklyTrends="y")
    assert found(result)[:2] == (("A",), 22)
    assert result.clusters[0].llr == pytest.approx(24.276425, abs=1e-6)
    assert result.clusters[0].expected == pytest.approx(3.46, abs=0.005)
    assert result.notes[0].startswith("AdjustForWeeklyTrends=y")


def test_columns_that_are_not_used_are_noted(run):
    files = {"data.cas": SPATIAL["data.cas"].replace("\n", " old\n")}
    files["data.geo"] = SPATIAL["data.geo"].replace("\n", " 7\n")
    coordinates, covariates = run(files, CoordinatesType=1).notes
    assert "after longitude in data.geo were not used" in coordinates
    assert "columns of data.cas were not used" in covariates


def test_an_id_of_few_people_is_not_a_label(run):
    files = {"data.cas": "A 30\nB 9\nC 5\n", "data.ctl": "A 70\nC 95\nD 96\nE 94\n"}
    first = run(files).clusters[0]
    assert (first.members, first.places) == (("A", "B"), ("A",))


@pytest.mark.parametrize(
    ("name", "text", "cause", "keys"),
    [
        ("data.geo", "A 1 1\nB 8.28351\n", "line 2: it needs an id, x and y", {}),
        ("data.geo", "A 8,28351 1\n", "line 1: x and y must be numbers", {}),
        ("data.geo", "A nan 1\n", "line 1: x and y must be numbers", {}),
        ("data.geo", "A 8.28351 1 2\n", "line 1: CoordinatesType=0 is supported in two", {}),
        ("data.geo", "A 98.28351 1\n", "line 1: latitude comes first", {"CoordinatesType": 1}),
        ("data.geo", "A 1 1\nA 8.28351 1\n", "line 2: an earlier record gives this id other", {}),
        ("data.geo", "A 1 1\nB 1 1\n", "at least two locations", {}),
        ("data.cas", "\n", "has no records", {}),
        ("data.cas", "A 0\n", "counts nobody", {}),
        ("data.cas", b"\x00\x01\x02\xff" * 9 + b"\x81", "not text", {}),
        ("data.cas", b"PAR1", "must be text or dBase", {}),
        ("data.cas", "A 1\n\nZ 1\n", "line 3: the id 'Z' is not in the coordinates file", {}),
        ("data.cas", "A -8.28351 1\n", "line 1: the count given is not", {}),
        ("data.cas", "A 1.000\n", "line 1: the count given is not", {}),
        ("data.cas", "A 2000000000\nB 2000000000\n", "add up to more", {}),
        ("data.cas", '"A 1\n', "line 1: a quotation mark", {}),
        ("data.cas", "A 1\n", "line 1: it has fewer columns", {"CaseFile__SourceFieldMap": "1,3"}),
        ("data.ctl", "A -1\n", "line 1: the count '-1' is not", {}),
        ("data.cas", "A 1\n", "line 1: it needs an id, a count and a date", PERMUTATION),
        ("data.cas", "A 1 13/1/2024\n", "line 1: the date '13/1/2024' is not one", PERMUTATION),
        ("data.cas", "A 1 2024/1\n", "line 1: the date '2024/1' has no day", PERMUTATION),
        ("data.cas", "A 1 2024/1/15\n", "line 1: 2024/1/15 is not from StartDate", PERMUTATION),
        ("data.cas", "A 1 24/1/1 x\nB 1 24/1/1\n", "line 2: its number of covariates", PERMUTATION),
        ("data.cas", "A 1 2024\n", "line 1: its number of covariates is 1", {"ModelType": 0}),
        ("data.pop", "A 2024 1,5\n", "line 1: the population '1,5' is not", {"ModelType": 0}),
        ("data.pop", "A 2024 5\nB 2024/7/1 5\n", "line 2: an earlier record", {"ModelType": 0}),
        ("data.pop", "A 2024 0\n", "has no population", {"ModelType": 0}),
    ],
)
def test_bad_data_is_named_by_file_and_line(refusal, name, text, cause, keys):
    message = refusal({name: text}, **keys)
    assert message.startswith(f"/{name}")
    assert cause in message
    assert "8.28" not in message.replace(",", ".")


def test_cases_need_a_population(refusal):
    message = refusal({"data.pop": "A 2024 5\n"}, ModelType=0)
    assert message == "/data.cas, line 2: this id has cases, and no population."
    message = refusal({"data.pop": "A 2024 5 old\n", "data.cas": "A 1 Old\n"}, ModelType=0)
    assert "line 1: no population has these covariates" in message
