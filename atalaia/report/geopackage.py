"""Several GeoJSON files as the layers of one GeoPackage."""

import json
import tempfile
from collections.abc import Mapping
from pathlib import Path

from atalaia.core.errors import AtalaiaError
from atalaia.core.messages import Message


def geopackage(layers: Mapping[str, str]) -> bytes:
    """A list becomes text, as a GeoPackage has no such field."""
    import geopandas
    from pyogrio.errors import DataLayerError, DataSourceError

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "results.gpkg")
        for name, text in layers.items():
            features = json.loads(text)["features"]
            for one in features:
                one["properties"] = {key: _flat(value) for key, value in one["properties"].items()}
            frame = geopandas.GeoDataFrame.from_features(
                features, columns=None if features else ["geometry"]
            )
            try:
                frame.set_crs("EPSG:4326").to_file(path, layer=name, promote_to_multi=True)
            except (DataLayerError, DataSourceError) as error:  # GDAL does not say why
                raise AtalaiaError(
                    Message(
                        "geopackage.unwritten",
                        "The GeoPackage could not be written. Check that the disk has room.",
                    )
                ) from error
        return path.read_bytes()


def _flat(value: object) -> object:
    return " | ".join(map(str, value)) if isinstance(value, list) else value
