"""The streets on a map: OpenStreetMap's tiles, a city's own tiles, or lines from a file.

As with the language, one basemap is in force, and every map that is drawn meanwhile takes it.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from urllib.parse import urlsplit

import numpy as np

from atalaia.core.language import _
from atalaia.core.types import JsonObject, Shapes
from atalaia.report.maps.street_lines import packed

OPENSTREETMAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
_OPENSTREETMAP_DOMAINS = (".openstreetmap.org", ".osm.org")

# West, south, east and north.
Bounds = tuple[float, ...]


@dataclass(frozen=True)
class Basemap:
    """`streets` gives the lines around some bounds. Where it is set, there are no tiles."""

    tiles: str = OPENSTREETMAP
    credit: str = ""
    streets: Callable[[Bounds], Shapes] | None = None

    @property
    def tile_source(self) -> str:
        """What a Content-Security-Policy must allow for the tiles, if there are any.

        >>> Basemap("https://{s}.example.org:8443/{z}/{x}/{y}.png?key=1").tile_source
        'https://*.example.org:8443'
        """
        parts = urlsplit(self.tiles.replace("{s}", "*"))
        return "" if self.streets else f"{parts.scheme}://{parts.netloc}"

    def lines(self, bounds: Iterable[float]) -> Shapes:
        return self.streets(tuple(map(float, bounds))) if self.streets else np.empty(0, object)

    def page_data(self, bounds: Iterable[float] | None) -> JsonObject | None:
        """For `streetLayer` in names.js. With no `bounds`, the page fetches the city's lines."""
        if self.streets is None:
            return self._tile_data()
        data = {"label": _("Streets"), "credit": self.credit}
        if bounds is None:
            return data | {"address": "/map/streets"}
        lines = self.lines(bounds)
        return data | {"lines": packed(lines)} if len(lines) else None

    def _tile_data(self) -> JsonObject:
        host = (urlsplit(self.tiles).hostname or "").removeprefix("{s}.")
        is_openstreetmap = f".{host}".endswith(_OPENSTREETMAP_DOMAINS)
        provider = "OpenStreetMap" if is_openstreetmap else host
        return {
            "label": _("Streets (from {provider})", provider=provider),
            "provider": provider,
            "tiles": self.tiles,
            "credit": self.credit or _("© OpenStreetMap contributors"),
            "isOpenStreetMap": is_openstreetmap,
        }


_asked: ContextVar[Basemap | None] = ContextVar("asked_basemap", default=None)
_of_city: ContextVar[Basemap | None] = ContextVar("city_basemap", default=None)


@contextmanager
def drawing_over(chosen: Basemap, *, is_citys: bool = False) -> Iterator[None]:
    """Put a basemap in force. A city's own gives way to one that the caller has asked for."""
    variable = _of_city if is_citys else _asked
    token = variable.set(chosen)
    try:
        yield
    finally:
        variable.reset(token)


def basemap() -> Basemap:
    return _asked.get() or _of_city.get() or Basemap()
