"""Polygon files and GeoDataFrames, read as areas."""

import os
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from atalaia.errors import InputError
from atalaia.geo.areas import Areas, polygons_only
from atalaia.ingest.table import as_text, column_name, quoted


def read_shapes(given: Any, source: str = "the areas") -> tuple[str, Any]:
    """What to call a path or a GeoDataFrame, and its content."""
    if isinstance(given, str | os.PathLike):
        return os.fspath(given), _read_file(Path(given))
    return source, given


def read_areas(
    given: Any, key: str | None, on_earth: bool = True, source: str = "the areas"
) -> Areas:
    """Areas from a path or a GeoDataFrame, known by the column `key`, or else numbered."""
    source, frame = read_shapes(given, source)
    if getattr(frame, "active_geometry_name", None) is None or frame.empty:
        raise InputError(f"{source}: it holds no polygons.")
    headers = {column_name(h): h for h in frame.columns if h != frame.active_geometry_name}
    if key is not None and column_name(key) not in headers:
        raise InputError(
            f"{source}: it has no column {quoted(key)}. "
            f"Give --area-key one of {', '.join(map(quoted, headers.values()))}."
        )
    keys = frame[headers[column_name(key)]] if key is not None else range(1, len(frame) + 1)
    names = frame[headers["name"]] if "name" in headers else [""] * len(frame)
    return gather_areas(
        source, frame, list(map(as_text, keys)), list(map(as_text, names)), on_earth
    )


def gather_areas(
    source: str, frame: Any, keys: list[str], names: list[str], on_earth: bool
) -> Areas:
    """Repair the polygons, bring them to longitude and latitude, and join those with one key."""
    shapes = frame.geometry.to_crs("EPSG:4326") if on_earth and frame.crs else frame.geometry
    parts, name_of = defaultdict(list), dict(zip(keys, names, strict=True))
    for number, (key, shape) in enumerate(zip(keys, shapes.force_2d(), strict=True), 1):
        if shape is None or shape.is_empty:
            continue
        if on_earth and not (np.abs(shape.bounds) <= [180.001, 90.001] * 2).all():
            raise InputError(
                f"{source}, shape {number}: it is not in degrees, and the file does not state "
                "its true coordinate system. Export it again as EPSG:4326."
            )
        if not (polygon := polygons_only(shape)).is_empty:
            parts[key].append(polygon)
    if not parts:
        raise InputError(f"{source}: it holds no polygons.")
    joined = [group[0] if len(group) == 1 else shapely.union_all(group) for group in parts.values()]
    return Areas(source, list(parts), [name_of[key] for key in parts], np.array(joined, object))


def _read_file(path: Path) -> Any:
    # Checked here because GDAL would take a name that is not a file for an address to fetch.
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    import geopandas
    from pyogrio import errors

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)
            return geopandas.read_file(path.resolve(), on_invalid="fix")
    except (errors.DataSourceError, errors.DataLayerError, ValueError) as error:
        raise InputError(
            f"{path}: it cannot be read as polygons. "
            "Use GeoJSON in UTF-8, a GeoPackage, or a shapefile with all its parts."
        ) from error
