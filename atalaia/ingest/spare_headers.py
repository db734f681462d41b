"""Headers that are read only where a file has no better column for the purpose.

A stored record with no id is known by its dates and its place. So a file that can be loaded without
these headers must go on being loaded without them, or its people would be stored twice.
"""

from collections.abc import Collection

from atalaia.ingest.profile_columns import DATES, PLACES, Found

_DATES = {
    "date": "fecha",
    "onset": "fechainiciosintomas fechasintomas fechainicio",
    "notified": "fechanotificacion",
}
# Johns Hopkins' tables have Long_, and a header may end in its hemisphere, as Latitude (S) does.
_AXES = {"lat": "latitud latitudes", "lon": "long longitud longitudew longitudeo"}
_AREAS = {
    "neighbourhood": "barrio barrioresidencia colonia barver",
    "municipality": "codmun cdmun codmunicipio codigomunicipio codmunres municres munres munresid "
    "cityibgecode nmmun nmmunicipio nomemunicipio",
}
_PLACES = (*PLACES, "municipality", "postcode", "position", "street", "address")


def spare_columns(loose: Found, found: Found, extra: Collection[str]) -> Found:
    """`loose` has the unread headers by their loose names, and `found` has our columns so far.

    >>> spare_columns({"fecha": [0], "barrio": [1]}, {"area": [2]}, ())
    {'date': [0]}
    """
    wanted: dict[str, str] = {}
    if found.keys().isdisjoint(DATES):
        wanted |= _DATES
    places = found.keys() & {*_PLACES, *extra} - {"population", "year", *DATES}
    if places <= {"lat"}:
        wanted |= _AXES
    if not places:
        wanted |= _AREAS
    elif "neighbourhood" in places and places.isdisjoint({"lon", "x", "area", "position"}):
        # It places nobody here. It shows whether the neighbourhoods are those of several towns.
        wanted["municipality"] = _AREAS["municipality"]
    if "cases" in found:
        wanted["population"] = "poblacion"
    elif {"population", "year"} <= set(extra):
        wanted["population"] = "poblacion v0001 v01006"
    spare = {
        name: next((loose[one] for one in words.split() if one in loose), [])
        for name, words in wanted.items()
        if name not in found
    }
    if spare.get("date"):
        spare["notified"] = []
    return {name: at for name, at in spare.items() if at}


SPARE_HEADERS = frozenset(" ".join((_DATES | _AXES | _AREAS).values()).split())
