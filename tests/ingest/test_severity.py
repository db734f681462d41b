"""Severe cases, deaths, days of entry and districts."""

from datetime import date

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from atalaia.core.errors import InputError
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.shapes import read_polygons
from atalaia.ingest.records.severity import read_severity, read_severity_counts
from atalaia.ingest.scans.timing import scan_days


def table(**columns):
    return read_table(pd.DataFrame(columns))


def listed(found):
    return [None if one is None else one.tolist() for one in found]


@pytest.mark.parametrize(
    ("columns", "severe", "dead"),
    [
        (
            {"ID_AGRAVO": "A90", "CLASSI_FIN": [12, 11, 10, None], "EVOLUCAO": [2, 3, 4, None]},
            [1, 0, 0, 0],
            [1, 0, 0, 0],
        ),
        ({"ID_AGRAVO": "A92.0", "CLASSI_FIN": [13, 5]}, None, None),
        ({"CO_MUN_RES": 1, "UTI": [1, 2, 9], "EVOLUCAO": [1, 2, 3]}, [1, 0, 0], [0, 1, 0]),
        ({"evolucaoCaso": ["Internado em UTI", "Óbito", "Internado"]}, [1, 0, 0], [0, 1, 0]),
        ({"severe": ["yes", "", "não"], "deaths": [0, 1, 0]}, [1, 0, 0], [0, 1, 0]),
        ({"date": ["2024-01-01"], "dead": [""]}, None, None),
    ],
)
def test_each_system_tells_severity_in_its_own_codes(columns, severe, dead):
    assert listed(read_severity(table(**columns))) == [severe, dead]


def test_new_deaths_come_before_their_running_total():
    found = read_severity_counts(table(cases=[5, 6], deaths=[3, 2], newDeaths=[3, -1]))
    assert listed(found) == [None, [3, -1]]


def test_a_faulty_detail_is_noted_and_refuses_nothing():
    read = table(severe=["yes", "very"], dead=["1.5", "0"], entered=["01/02/2024", "03/02/2024"])
    assert read_severity(read)[0].tolist() == [True, False]
    assert read_severity_counts(read)[1] is None
    assert scan_days(read, None).entered(read).tolist() == [None, None]
    notes = " ".join(read.account.notes())
    assert "'severe' is neither yes nor no: 1." in notes
    assert "'dead' is not used" in notes
    assert "'entered' are not used" in notes


def test_the_day_of_entry_has_no_say_in_the_other_dates():
    read = table(DT_NOTIFIC=["01/02/2024"], DT_DIGITA=["25/02/2024"])
    assert scan_days(read, None).entered(read).tolist() == [date(2024, 2, 25)]
    with pytest.raises(InputError, match="either could be the day"):
        scan_days(read, None).column(read, "notified")


def test_districts_come_from_a_column_of_the_polygons():
    shapes = [shapely.box(at, 0, at + 1, 1) for at in range(4)]
    columns = {"area": list("abbc"), "RPA": ["Sul", "SUL", None, None], "Zona": [1, 2, 3, 4]}
    polygons = read_polygons(gpd.GeoDataFrame(columns, geometry=shapes, crs=4326), "area")
    assert polygons.districts("rpa") == ["Sul", "Sul", ""]
    with pytest.raises(InputError, match="parts of area 'b' are in different districts"):
        polygons.districts("zona")
    with pytest.raises(InputError, match=r"no column 'ds'.*'RPA'"):
        polygons.districts("ds")
