"""GeoJSON is checked before GDAL reads it, as GDAL passes over whatever it does not understand.

A feature with no "type" is mended. A line or polygon with faulty coordinates is refused.
"""

import json
import re
from collections.abc import Callable, Iterator
from itertools import chain

from atalaia.core.messages import Message
from atalaia.ingest.files.source import Source

JsonObject = dict[str, object]

_BETWEEN = re.compile(r"[\s\x1e]*")
# How many lists deep the numbers are, by RFC 7946.
_DEPTHS = {
    "point": 1,
    "multipoint": 2,
    "linestring": 2,
    "multilinestring": 3,
    "polygon": 3,
    "multipolygon": 4,
}
_EMPTY, _FAULTY = 0, -1


def checked_geojson(source: Source, text: str) -> str:
    """The text itself if it is sound, or else one FeatureCollection of all its features."""
    try:
        outline = _documents(source, text, _with_depth)
        if not outline or _is_another_dialect(outline[0]):
            return text
        features = list(_features(outline))
        for number, feature in enumerate(features, 1):
            if not isinstance(feature, dict) or not _is_sound(feature.get("geometry")):
                raise source.error(faulty_shape(number))
        first = outline[0] if isinstance(outline[0], dict) else {}
        is_typed = first.get("type") == "FeatureCollection"
        if len(outline) == 1 and is_typed and first.get("features") == features:
            return text
        return _collection(source, _documents(source, text, None))
    except RecursionError:
        raise source.damaged() from None


def faulty_shape(number: int) -> Message:
    return Message(
        "map_layer.faulty_shape",
        "the shape of feature {number:d} cannot be read. Mend or remove it, or export the layer "
        "again.",
        number=number,
    )


def _documents(
    source: Source, text: str, hook: Callable[[JsonObject], object] | None
) -> list[object]:
    """There may be several, one after another. If not even the first is JSON, GDAL decides."""
    not_a_number = str if hook else float  # so that NaN fails the check of the coordinates
    decoder, at = json.JSONDecoder(object_hook=hook, parse_constant=not_a_number, strict=False), 0
    found: list[object] = []
    while (gap := _BETWEEN.match(text, at)) and gap.end() < len(text):
        try:
            document, at = decoder.raw_decode(text, gap.end())
        except ValueError:
            if found:
                raise source.damaged() from None
            break
        found.append(document)
    return found


def _with_depth(one: JsonObject) -> JsonObject:
    """Only the depth of the coordinates is kept, so that a large file takes little memory."""
    if "coordinates" in one:
        one["coordinates"] = _depth(one["coordinates"])
    return one


def _depth(coordinates: object) -> int:
    depth, level = 0, [coordinates]
    while (kinds := set(map(type, level))) == {list}:
        lists: list[list[object]] = level  # type: ignore[assignment]
        depth, level = depth + 1, list(chain.from_iterable(lists))
    if not level or coordinates is None:
        return _EMPTY
    if depth and not kinds <= {int, float}:  # a height may be null
        kinds = {type(number) for position in lists for number in position[:2]}
    return depth if depth and kinds <= {int, float} and min(map(len, lists)) > 1 else _FAULTY


def _is_another_dialect(document: object) -> bool:
    """Esri's JSON and TopoJSON, which GDAL reads too, and JSON that holds no shapes."""
    if isinstance(document, list):
        return not any(isinstance(one, dict) and "geometry" in one for one in document)
    if not isinstance(document, dict) or {"geometryType", "fields", "arcs"} & document.keys():
        return True
    return not {"features", "geometry"} & document.keys()


def _features(items: list[object]) -> Iterator[object]:
    """With any collection among them opened, and each given its type."""
    for item in items:
        if isinstance(item, list):
            yield from _features(item)
        elif not isinstance(item, dict):
            yield from () if item is None else (item,)
        elif isinstance(inner := item.get("features"), list):
            yield from _features(inner)
        elif "geometry" not in item and {"coordinates", "geometries"} & item.keys():
            yield {"type": "Feature", "properties": item.get("properties"), "geometry": item}
        else:
            yield item if item.get("type") == "Feature" else item | {"type": "Feature"}


def _is_sound(geometry: object) -> bool:
    """A point that cannot be read is left to its row, which then has no position."""
    if not isinstance(geometry, dict):
        return not geometry
    if isinstance(parts := geometry.get("geometries"), list):
        return all(map(_is_sound, parts))
    if "coordinates" not in geometry:
        return True
    kind, depth = str(geometry.get("type")).lower(), geometry["coordinates"]
    return kind == "point" or depth in (_EMPTY, _DEPTHS.get(kind))


def _collection(source: Source, documents: list[object]) -> str:
    systems = [one.get("crs") if isinstance(one, dict) else None for one in documents]
    if any(one != systems[0] for one in systems):
        raise source.error(
            Message(
                "geojson.several_systems",
                "it joins layers that state different coordinate systems. Export them as one.",
            )
        )
    stated = {"crs": systems[0]} if systems[0] else {}
    return json.dumps({"type": "FeatureCollection", **stated, "features": [*_features(documents)]})
