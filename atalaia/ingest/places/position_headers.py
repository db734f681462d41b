"""Which column holds whole positions, by its header or by its first cells."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from atalaia.ingest.columns import Layout

# The surest come first. The cells have the last word: see `written_positions`.
_WORDS = (
    "wkt|geopoint|geom|geometry|geometria|gps|latlong?|latlng|lonlat|longlat|lnglat",
    "coord(s|enadas?|inates?)?|geoloca(tion|lizacao)|georreferenci[a-z]+",
    "localizacao|location|posicao|position|ponto|point",
)
_A_PART = re.compile(
    r"lat(itude)?|lon(g|gitude)?|lng|x|y|altitude|accuracy|precis(ion|ao)|referencia|id"
)
_BOTH_AXES = re.compile(r"(lat(?:itude)?)[\W_e]+(lon|lng)\w*|(lon|lng)[a-z]*[\W_]+(lat)\w*")

# WKT's point, and ODK's latitude, longitude, altitude and accuracy.
_UNMISTAKABLE = re.compile(
    r"(SRID=\d+; ?)?POINT ?Z? ?\(.*\)|-?\d{1,2}\.\d+ -?\d{1,3}\.\d+ -?[\d.]+ [\d.]+", re.I
)


def with_evident_position(layout: "Layout", sample: Sequence[Sequence[object]]) -> "Layout":
    """A form's author names its questions freely, so a position may stand under any header."""
    is_named = "position" in layout.found and "position" not in layout.details
    if is_named or {"lon", "lat", "x", "y"} & layout.found.keys():
        return layout
    evident = []
    for at in set(range(len(layout.headers))) - layout.ignored:
        first = next((row[at] for row in sample[:50] if isinstance(row[at], str) and row[at]), "")
        if _UNMISTAKABLE.fullmatch(str(first)[:200].strip()):
            evident.append(at)
    if not evident:
        return layout
    likely = [at for at in layout.found.get("position", ()) if at in evident]
    found = layout.found | {"position": likely or sorted(evident)}
    return replace(layout, found=found, details=layout.details | {"position"})


def likely_position(names: Sequence[str], taken: Collection[int]) -> list[int]:
    """The places of the plain headers that most likely hold positions, of those not `taken`.

    >>> likely_position(["_gps_altitude", "ponto_de_referencia", "casa/gps", "location"], ())
    [2]
    """
    words = {
        at: re.split(r"[\W_]+", _BOTH_AXES.sub("latlon", name[:200]))
        for at, name in enumerate(names)
        if at not in taken
    }
    whole = {at: own for at, own in words.items() if not any(map(_A_PART.fullmatch, own))}
    for pattern in map(re.compile, _WORDS):
        if found := [at for at, own in whole.items() if any(map(pattern.fullmatch, own))]:
            return found
    return []
