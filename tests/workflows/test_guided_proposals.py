"""What the set-up in the browser proposes from a city's files."""

from datetime import date, timedelta

import pytest
import shapely

from atalaia.geo.territory import Territory
from atalaia.ingest.files.held import HeldFile
from atalaia.workflows.guided.draft import Draft
from atalaia.workflows.guided.exports import SentFile
from atalaia.workflows.guided.polygons import AreaColumns, open_areas, propose_columns
from atalaia.workflows.guided.proposals import Watching, propose_timezone
from tests import town


@pytest.mark.parametrize(
    ("lon", "lat", "zone"),
    [
        (-35.97, -8.28, "America/Recife"),  # Caruaru
        (-43.2, -22.9, "America/Sao_Paulo"),  # Rio de Janeiro
        (-54.8, -22.2, "America/Campo_Grande"),  # Dourados
        (-73.9, 40.8, "America/New_York"),
        (-1.26, 51.75, "Europe/London"),  # Oxford
        (32.46, -25.96, "Africa/Maputo"),  # Matola
    ],
)
def test_the_time_zone_follows_the_map(lon, lat, zone):
    assert propose_timezone(Territory(shapely.Point(lon, lat).buffer(0.05), None, None)) == zone


def test_municipalities_are_known_by_their_codes():
    cells = {"CD_MUN": ["2611606", "2604106"], "NM_MUN": ["Recife", "Caruaru"], "UF": ["PE", "PE"]}
    assert propose_columns(cells) == AreaColumns("NM_MUN", "CD_MUN")


def draft_with(*lines):
    draft = Draft(
        open_areas(HeldFile("a", town.districts().to_json().encode())), AreaColumns("bairro")
    )
    draft.set_export(SentFile(HeldFile("b", "\n".join(lines).encode())))
    return draft


@pytest.mark.parametrize(("weeks", "analysis"), [(39, "study"), (40, "nyc")])
def test_emerging_clusters_need_most_of_a_year(weeks, analysis):
    days = [date(2024, 12, 1) - timedelta(weeks=back) for back in (*range(weeks), 500)]
    draft = draft_with("date,area,syndrome", *(f"{day},Sudeste,zika" for day in days))
    assert draft.watching == Watching(diseases=("zika",), analyses=(analysis,), by_tests=False)


def test_the_commonest_disease_leads_and_negatives_are_compared():
    rows = ["1,zika,positive", "2,dengue,positive", "3,dengue,positive", "4,dengue,negative"]
    lines = (f"{row},2024-04-01,Sudeste" for row in [*rows, rows[0], rows[0]])
    draft = draft_with("id,syndrome,result,date,area", *lines)
    assert draft.cases.by_disease == {"dengue": 2, "zika": 1}
    assert draft.cases.by_area.tolist() == [0, 3, 0, 0]
    assert draft.watching == Watching(
        diseases=("dengue", "zika"), analyses=("study",), by_tests=True
    )
