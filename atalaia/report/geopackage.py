"""Several GeoJSON files as the layers of one GeoPackage."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path


def geopackage(layers: Mapping[str, str]) -> bytes:
    """A list becomes text, as a GeoPackage has no such field."""
    import geopandas

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "results.gpkg")
        for name, text in layers.items():
            features = json.loads(text)["features"]
            for one in features:
                one["properties"] = {key: _flat(value) for key, value in one["properties"].items()}
            frame = geopandas.GeoDataFrame.from_features(
                features, columns=None if features else ["geometry"]
            )
            frame.set_crs("EPSG:4326").to_file(path, layer=name, promote_to_multi=True)
        return path.read_bytes()


def _flat(value: object) -> object:
    return " | ".join(map(str, value)) if isinstance(value, list) else value
