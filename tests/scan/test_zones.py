import pytest
import shapely

from atalaia import scan_table
from atalaia.scan.zones import priority_zones
from tests.samples import blocks, long_outbreak, street


def test_the_overlap_comes_first_and_is_what_the_circles_share():
    result = scan_table(long_outbreak(), max_share=0.15)
    overlap, west, east = result.zones
    assert [(zone.rank, zone.kind, zone.clusters) for zone in result.zones] == [
        (1, "overlap", (1, 2)),
        (2, "cluster", (1,)),
        (3, "cluster", (2,)),
    ]
    assert (overlap.members, overlap.cases, overlap.population) == (("b10",), 90, 200)
    assert overlap.relative_risk == pytest.approx((90 / 200) / (346 / 3800))
    assert overlap.geometry.equals(west.geometry.intersection(east.geometry))


def test_without_overlap_the_zones_are_the_significant_clusters():
    result = scan_table(long_outbreak(), max_share=0.15, overlap="none")
    assert [zone.members for zone in result.zones] == [
        cluster.members for cluster in result.clusters if cluster.p_value < 0.1
    ]
    assert {zone.kind for zone in result.zones} == {"cluster"}


def test_zones_of_areas_are_their_polygons():
    table = long_outbreak()
    polygons = blocks(table)
    counts = table.drop(columns=["lon", "lat"]).rename(columns={"id": "area"})
    overlap, west, _ = scan_table(counts, areas=polygons, area_key="code", max_share=0.15).zones
    assert overlap.geometry.equals(polygons.geometry[10])
    assert west.geometry.equals(shapely.union_all(polygons.geometry[8:11]))


def test_an_overlap_with_a_low_rate_is_no_zone():
    result = scan_table(long_outbreak(), max_share=0.15)
    lowered = scan_table(street([10] * 8 + [60, 62, 1, 58, 56] + [10] * 7)).basis.locations
    assert [zone.kind for zone in priority_zones(lowered, result.clusters)] == ["cluster"] * 2


def test_significance_is_p_below_alpha():
    assert scan_table(long_outbreak(), replicates=99, alpha=0.011).zones
    assert not scan_table(long_outbreak(), replicates=99, alpha=0.01).zones


def test_one_location_gets_a_circle_that_holds_no_other():
    table = street([10, 10, 200, 10, 10, 10])
    (zone,) = scan_table(table).zones
    inside = shapely.contains_xy(zone.geometry, table["lon"], table["lat"])
    assert inside.tolist() == [False, False, True, False, False, False]
    assert "may only mark where nobody reports" in zone.warnings[0]
