"""The files that make up a shapefile. Their layout is in Esri's technical description of 1998."""

import io
import zipfile

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.files.source import Source

_HEADER_BYTES, _INDEX_BYTES = 100, 8


def shapefile_parts(source: Source) -> dict[str, Source]:
    """By their suffixes. If they did not agree, GDAL would leave shapes out in silence."""
    beside = {suffix: source.beside(suffix) for suffix in (".shx", ".dbf", ".prj")}
    parts = {".shp": source} | {suffix: one for suffix, one in beside.items() if one}
    if ".shx" not in parts:
        raise InputError(
            Message(
                "map_layer.no_shx",
                "{source}: its .shx is missing. Keep a shapefile's parts together.",
                source=source.name,
            )
        )
    if source.size < 2 * int.from_bytes(source.start[24:28], "big"):
        raise source.damaged()
    shapes = (parts[".shx"].size - _HEADER_BYTES) // _INDEX_BYTES
    rows = int.from_bytes(parts[".dbf"].start[4:8], "little") if ".dbf" in parts else shapes
    if rows != shapes:
        raise source.error(
            Message(
                "map_layer.parts_differ",
                "it has {shapes} {shapes|shape|shapes}, but its .dbf has {rows} {rows|row|rows}. "
                "Export the layer again, with all its parts.",
                shapes=max(shapes, 0),
                rows=rows,
            )
        )
    return parts


def zipped_parts(parts: dict[str, Source]) -> bytes:
    """A zip that holds nothing else."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for suffix, part in parts.items():
            archive.writestr(f"layer{suffix}", part.whole())
    return content.getvalue()
