"""Every feature of a layer is read, or else it is named."""

import gzip
import json

import pytest
import shapely

from atalaia import InputError
from atalaia.ingest.files.formats import MAP_LAYER
from atalaia.ingest.files.held import HeldFile
from atalaia.ingest.files.layers import read_layer
from atalaia.ingest.files.source import find_source
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.shapes import read_polygons
from tests import town
from tests.ingest.files.writers import zip_of


def read(content, key="Name", part=None):
    content = content.encode() if isinstance(content, str) else content
    frame, notes = read_layer(find_source(HeldFile("map", content, part), MAP_LAYER.suffixes), key)
    return frame, " ".join(notes)


def square(left, width=1):
    return [[left, 0], [left + width, 0], [left + width, 1], [left, 1], [left, 0]]


def feature(name, left, **changes):
    shape = {"type": "Polygon", "coordinates": [square(left)]}
    return {"type": "Feature", "properties": {"Name": name}, "geometry": shape} | changes


def collection(*features):
    return {"type": "FeatureCollection", "features": features}


A, B = feature("A", 0), feature("B", 1)
UNTYPED = {key: value for key, value in B.items() if key != "type"}


@pytest.mark.parametrize(
    "documents",
    [
        [collection(A, UNTYPED)],
        [collection(A, B | {"type": "feature"})],
        [collection(A, None, collection(B))],
        [collection(A, B["geometry"] | {"properties": B["properties"]})],
        [{"features": [A, UNTYPED]}],
        [[A, UNTYPED]],
        [A, UNTYPED],
        [collection(A), collection(B)],
    ],
    ids=["no type", "small", "nested", "bare", "no types", "list", "lines", "joined"],
)
def test_geojson_that_is_written_loosely(documents):
    frame, notes = read("\n".join(map(json.dumps, documents)))
    assert (list(frame["Name"]), list(frame.bounds.minx), notes) == (["A", "B"], [0, 1], "")


def test_a_mended_geojson_keeps_its_coordinate_system():
    crs = {"type": "name", "properties": {"name": "EPSG:31985"}}
    assert read(json.dumps(collection(A, UNTYPED) | {"crs": crs}))[0].crs.to_epsg() == 31985


@pytest.mark.parametrize(
    "shape",
    [
        {"coordinates": [square(1)]},
        {"type": "Polygon", "coordinates": [[square(1)]]},
        {"type": "MultiPolygon", "coordinates": [[square(1)], [[*square(3), [3, None]]]]},
        {"type": "Polygon", "coordinates": [square(float("nan"))]},
        "POLYGON ((1 0, 2 0, 2 1, 1 0))",
    ],
)
def test_a_faulty_shape_is_named(shape):
    with pytest.raises(InputError, match="the shape of feature 2 cannot be read"):
        read(json.dumps(collection(A, feature("B", 1, geometry=shape))))


def test_features_on_lines_of_which_one_is_cut():
    with pytest.raises(InputError, match="damaged or cut short"):
        read(f"{json.dumps(A)}\n{json.dumps(B)[:30]}\n{json.dumps(B)}")


def test_features_with_no_polygon_are_named():
    line = {"type": "LineString", "coordinates": square(1)}
    label = {"type": "Point", "coordinates": [0.5, 0.5]}
    others = [feature(n, 0, geometry=g) for n, g in [("A", label), ("B", line), ("C", None)]]
    file = HeldFile("map", json.dumps(collection(A, *others)).encode())
    (note,) = read_polygons(file, "name").table.account.notes()
    assert "2 features have no polygon, and so make no area: 'B', 'C'." in note


def test_a_shapefile_whose_parts_disagree(tmp_path):
    town.districts().to_file(path := tmp_path / "all.shp")
    town.districts()[:2].to_file(tmp_path / "two.shp")
    (tmp_path / "two.dbf").replace(tmp_path / "all.dbf")
    with pytest.raises(InputError, match=r"shapes, but its \.dbf has 2 rows"):
        read_polygons(path, None)
    path.write_bytes(path.read_bytes()[:-40])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_polygons(path, None)


def test_a_shapefile_in_utf8_with_a_letter_cut_in_two(tmp_path):
    town.districts().assign(note="ãããü").to_file(path := tmp_path / "all.shp")
    path.with_suffix(".cpg").unlink()
    table = path.with_suffix(".dbf")
    table.write_bytes(table.read_bytes().replace("ü".encode(), b"\xc3 ", 1))
    assert read_polygons(path, "BAIRRO").areas.keys == town.NAMES


def placemark(name, left, inner="", width=1):
    corners = " ".join(f"{x}, {y},0" for x, y in square(left, width))
    return (
        f"<Placemark><name>{name}</name>{inner}<MultiGeometry><Point><coordinates>0,0</coordinates>"
        f"</Point><Polygon><outerBoundaryIs><LinearRing><coordinates>{corners}</coordinates>"
        "</LinearRing></outerBoundaryIs></Polygon></MultiGeometry></Placemark>"
    )


def kml(**folders):
    body = "".join(f"<Folder><name>{name}</name>{one}</Folder>" for name, one in folders.items())
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


@pytest.mark.parametrize("packing", ["kml", "kmz", "gzip", "kmz in zip"])
def test_a_kml_that_gdal_wrote(tmp_path, packing):
    districts = town.districts().assign(share=0.125)
    holed = shapely.box(0, 0, 3, 3) - shapely.box(1, 1, 2, 2) | shapely.box(5, 5, 6, 6)
    districts.loc[0, "geometry"] = holed
    districts.to_file(path := tmp_path / "areas.kml", driver="LIBKML")
    kmz = zip_of({"doc.kml": path.read_bytes(), "files/icon.png": b""})
    packed = {"kmz": kmz, "gzip": gzip.compress(kmz), "kmz in zip": zip_of({"a.kmz": kmz})}
    frame, notes = read(packed.get(packing) or path.read_bytes(), "BAIRRO")
    assert (list(frame["bairro"]), set(frame["share"]), notes) == (town.NAMES, {0.125}, "")
    assert frame.normalize().geom_equals_exact(districts.normalize(), 1e-9).all()


def test_folders_of_neighbours_are_one_layer():
    picture = "<GroundOverlay><name>Foto</name></GroundOverlay>"
    frame, notes = read(kml(Norte=placemark("A", 0) + picture, Sul=placemark("B", 1)))
    assert (list(frame["Name"]), set(frame.geom_type), notes) == (["A", "B"], {"Polygon"}, "")


def test_folders_on_the_same_ground_are_not():
    text = kml(
        Limite=placemark("Cidade", 0, width=2), Bairros=placemark("A", 0) + placemark("B", 1)
    )
    frame, notes = read(text)
    assert list(frame["Name"]) == ["Cidade"]
    assert "read 'Limite', and not 'Bairros'" in notes
    assert list(read(zip_of({"doc.kml": text}), part="bairros")[0]["Name"]) == ["A", "B"]


def test_folders_of_points_are_never_pooled():
    point = "<Placemark><Point><coordinates>-35.5,-8.5</coordinates></Point></Placemark>"
    content = kml(Dengue=point, Zika=point * 2).encode()
    with pytest.raises(InputError, match="more than one folder: 'Dengue', 'Zika'"):
        read_table(HeldFile("casos.kml", content))
    assert read_table(HeldFile("casos.kml", content, "zika")).text("lon") == ["-35.5"] * 2


def test_attributes_of_my_maps_and_of_arcgis():
    data = '<ExtendedData><Data name="RPA"><value>03</value></Data></ExtendedData>'
    balloon = "<table><tr><td><table><tr><td>POP</td><td>120</td></tr></table></td></tr></table>"
    text = kml(A=placemark("Poço", 0, f"{data}<description><![CDATA[{balloon}]]></description>"))
    frame, _ = read(text.encode("cp1252"))
    assert list(frame.loc[0, ["Name", "RPA", "POP"]]) == ["Poço", "03", "120"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (kml(A=placemark("A", 0))[:-20], "damaged or cut short"),
        (kml(A=placemark("A", 0) + placemark("B", 1.5).replace(".", ",")), "shape of feature 2"),
        (kml(A="<NetworkLink><name>Mapa</name></NetworkLink>"), "links to other maps"),
    ],
    ids=["cut", "commas", "link"],
)
def test_a_kml_that_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
