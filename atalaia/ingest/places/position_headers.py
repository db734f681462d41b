"""The headers under which one column holds a whole position."""

import re
from collections.abc import Collection, Sequence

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
