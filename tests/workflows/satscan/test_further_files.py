"""The network, grid and adjustments files, further data sets, and the values of cases."""

import pytest

from tests.workflows.satscan.files import SPATIAL, TIMED, outbreak, table
from tests.workflows.satscan.town import GRID, ITERATIVE, NETWORK, RISKS, TWO

LINE = "A B 1\nB C 9\nC D 1\nD E 1\n"
POISSON = {"ModelType": 0}
DATED = POISSON | RISKS | {"PrecisionCaseTimes": 3}


@pytest.mark.parametrize(
    ("name", "text", "keys", "cause"),
    [
        ("data.net", "A B -1\n", NETWORK, "line 1: the length must be a number above 0"),
        ("data.net", "A B 1\nB C 1,5\n", NETWORK, "line 2: the length must be a number above 0"),
        ("data.net", "A B 1 2\n", NETWORK, "line 1: it needs two ids and perhaps a length"),
        ("data.net", "A A 1\n", NETWORK, "line 1: it links an id to itself"),
        ("data.net", "A B 1\nA B 2\n", NETWORK, "line 2: an earlier record gives this link"),
        ("data.net", "A Z\n", NETWORK, "line 1: the link has no length, and the id 'Z' is not"),
        ("data.net", "A\nB\n", NETWORK, "data.net: the network has no links"),
        ("data.net", "A B 1\n", NETWORK, "data.cas, line 3: the id 'C' is not in the network"),
        ("data.grd", "centre 1 2\n", GRID, "line 1: it needs x and y as numbers"),
        ("data.grd", "1\n", GRID, "line 1: it needs x and y as numbers"),
        ("data.grd", "1 2 2024/1/1\n", GRID, "line 1: Atalaia does not support further columns"),
        ("data.grd", "95 2\n", GRID | {"CoordinatesType": 1}, "line 1: latitude comes first"),
        ("data.adj", "A\n", DATED, "line 1: it needs an id or All, a relative risk"),
        ("data.adj", "A 2 2024/1/1\n", DATED, "line 1: it needs an id or All, a relative risk"),
        ("data.adj", "A -2\n", DATED, "line 1: the relative risk '-2' is not a number from 0"),
        ("data.adj", "Z 2\n", DATED, "line 1: the id 'Z' is not in the coordinates file"),
        ("data.adj", "A 2 2024/1/9 2024/1/2\n", DATED, "line 1: its two dates must be in order"),
        ("data.adj", "A 2 2024/1 2024/1\n", DATED, "line 1: its two dates must be in order"),
        ("data.adj", "A 0\n", DATED, "'A' has cases at a time when it has no population"),
        (
            "data.adj",
            "A 2\n",
            DATED | TIMED | {"AnalysisType": 2},
            "line 1: a scan in time alone takes only risks for All",
        ),
        ("data.cas", "A 1\n", {"ModelType": 7}, "line 1: it needs a category, a measurement"),
        ("data.cas", "A 1 x\nB 4 x\n", {"ModelType": 7}, "All the cases are of one category"),
        ("data.cas", "A 1 mild\n", {"ModelType": 3}, "line 1: its value must be a number"),
        ("data.cas", "A 1 3.5 2\n", {"ModelType": 5}, "does not support the weighted normal model"),
        ("data.cas", "A 1 0\n", {"ModelType": 4}, "line 1: it needs a survival time above 0"),
        ("data.cas", "A 1 3 2\n", {"ModelType": 4}, "line 1: it needs a survival time above 0"),
    ],
)
def test_a_fault_is_named_with_its_line(refusal, name, text, keys, cause):
    files = outbreak() if "PrecisionCaseTimes" in keys else {}
    assert cause in refusal(files | {name: text}, **keys)


def test_a_network_keeps_the_first_path_and_says_so(run):
    """A reaches C by a link of 9, though the way through B is 2. So D comes before C."""
    files = {"data.net": "A B 1\nB C 1\nA C 9\nA D 5\nD E 50\n"}
    files["data.cas"] = "A 30\nB 25\nC 5\nD 24\nE 6\n"
    result = run(files, **NETWORK, MaxSpatialSizeInPopulationAtRisk=70)
    assert (result.clusters[0].members, result.clusters[0].path_m) == (("A", "B", "D"), 5)
    assert "that of the first path that reaches it" in result.notes[0]


def test_nodes_at_one_position_stay_apart(run):
    result = run({"data.net": LINE, "data.geo": "A 0 0\nB 3 4\nC 0 0\nD 9 9\nE 5 5\n"}, **NETWORK)
    assert result.clusters[0].members == ("A", "B")


def test_a_junction_is_drawn_beside_its_neighbour(run):
    result = run({"data.net": LINE.replace("A B 1", "A X 1\nX B 1")}, **NETWORK)
    assert result.clusters[0].members == ("A", "X", "B")
    assert result.clusters[0].radius == pytest.approx(5)
    assert result.notes[0].startswith("The network has 1 location with no coordinates and no data")


def test_no_place_on_earth_is_made_up_for_a_node_with_data(run):
    files = {"data.net": LINE, "data.geo": "A -8 -35\nC -8.1 -35\n"}
    result = run(files, **NETWORK, CoordinatesType=1)
    assert result.clusters[0].members == ("A", "B")
    assert not result.basis.locations.rows.space.on_earth
    assert "only a diagram" in result.notes[0]


def test_records_off_the_network_can_be_left_out(run):
    result = run({"data.net": "A B 1\nB C 9\nD\n"}, **NETWORK, GeographicalCoordinatesCheckType=1)
    assert (result.cases, result.basis.account.left_out.total()) == (64, 2)


def test_a_risk_holds_for_every_id_at_its_location(run):
    files = {"data.geo": SPATIAL["data.geo"].replace("B 3 4", "B 0 0"), "data.adj": "B 1.25\n"}
    first = run(files, **POISSON | RISKS).clusters[0]
    assert (first.members, first.expected) == (("A", "B"), pytest.approx(70 * 2.5 / 5.5))


def test_an_empty_adjustments_file_changes_nothing(run):
    assert run({"data.adj": ""}, **POISSON | RISKS).clusters[0].expected == pytest.approx(28)


def test_data_sets_have_their_names_and_their_own_covariates(run):
    files = {"more.cas": "A 9 f\nB 1 m\n", "more.pop": "A 2024 10 f\nB 2024 10 m\nC 2024 80 f\n"}
    first = run(files, **POISSON | TWO, DataSet2__Name="Reports").clusters[0]
    assert [(one.name, one.cases) for one in first.data_sets] == [
        ("Data Set #1", 55),
        ("Reports", 10),
    ]
    assert [one.expected for one in first.data_sets] == pytest.approx([28, 9 / 9 + 1])


@pytest.mark.parametrize("empty", [{"more.cas": ""}, {"more.ctl": "A 0\n"}])
def test_a_data_set_that_counts_nobody_is_left_out(run, empty):
    result = run({"more.cas": "A 1\n", "more.ctl": "A 1\n"} | empty, **TWO)
    assert result.clusters[0].llr == pytest.approx(25.293414)  # SaTScan's, for the first alone
    assert result.notes[0].startswith("The data set 'Data Set #2' was left out, because more.c")


def test_ordinal_categories_are_in_the_order_of_their_numbers(run):
    files = {"data.cas": "A 9 10\nA 1 9\nB 5 9.0\nB 5 2\nC 5 9\nC 5 2\n"}
    first = run(files, ModelType=3).clusters[0]
    assert first.members == ("A",)
    assert [(one.category, one.inside) for one in first.values] == [
        ("2", 0),
        ("9", 0.1),
        ("10", 0.9),
    ]


def test_a_scan_in_time_alone_takes_any_id_and_lists_no_locations(run, tmp_path):
    files = {"data.cas": outbreak()["data.cas"].replace("B", "unknown")}
    result = run(files, **TIMED | POISSON | {"AnalysisType": 2, "PopulationFile": ""})
    assert [(one.cases, one.start.day, one.end.day) for one in result.clusters] == [(30, 13, 14)]
    assert result.clusters[0].expected == pytest.approx(90 * 2 / 14)
    assert (result.zones, table(tmp_path / "out/job.gis.txt")) == ((), [])


@pytest.mark.parametrize(("cutoff", "members"), [(0.05, ["AB", "E"]), (1e-30, ["AB"])])
def test_an_iterative_scan_stops_at_its_first_weak_cluster(run, cutoff, members):
    """The first cluster's p is Gumbel's, which the tables never give below 1e-17."""
    keys = ITERATIVE | {"IterativeScanMaxPValue": cutoff, "PValueReportType": 0}
    clusters = run({"data.cas": "A 30\nB 25\nC 4\nD 3\nE 6\n"}, **keys).clusters
    assert ["".join(one.members) for one in clusters] == members


def test_ellipses_that_are_not_listed_get_a_note(run):
    result = run(SpatialWindowShapeType=1, EllipseShapes="2,3")
    assert result.clusters[0].shape == "circle"
    assert "only circles were scanned" in result.notes[0]
