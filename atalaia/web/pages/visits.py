"""One request for a page: its visitor, and the page that answers it."""

import base64
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from starlette.datastructures import FormData

from atalaia.core.language import day, language_name, languages, spoken
from atalaia.plan.model import Ground
from atalaia.report.maps.basemap import basemap
from atalaia.report.maps.overlays import Overlay, OverlayMap, draw_overlays
from atalaia.report.pages import render_page
from atalaia.store.access import Staff
from atalaia.store.database import Connection
from atalaia.web.api.auth import COOKIE, csrf_token
from atalaia.web.api.context import context
from atalaia.web.pages import assets
from atalaia.workflows.city import City
from atalaia.workflows.planning import outlines_of

_SECTIONS = (
    "situation",
    "clusters",
    "plans",
    "backtest",
    "trends",
    "scenarios",
    "data",
    "settings",
)


@dataclass(frozen=True)
class Visit:
    """`form` is what was posted."""

    request: Request
    staff: Staff | None = None
    form: FormData = field(default_factory=FormData)

    @property
    def city(self) -> City:
        return context(self.request).city

    @property
    def who(self) -> str:
        return self.staff.name if self.staff else ""

    @property
    def can_change(self) -> bool:
        return self.staff is not None and self.staff.can_change

    @cached_property
    def outlines(self) -> Ground:
        return outlines_of(self.city.stored.territory)

    @contextmanager
    def database(self) -> Iterator[Connection]:
        """A connection of its own. The pool is kept for citizens' reports."""
        with self.city.database.connect() as connection:
            yield connection

    def moment(self, when: datetime) -> str:
        return day(when.astimezone(self.city.settings.zone))

    def draw(self, overlays: list[Overlay]) -> OverlayMap:
        return draw_overlays(overlays, self.outlines.shapes, self.outlines.names)

    def page(
        self, name: str, /, code: int = 200, map: OverlayMap | None = None, **values: object
    ) -> Response:
        path = self.request.url.path
        first = path.split("/")[1]
        first = "plans" if first == "sites" else first  # the sites are reached from the plans
        section = f"/{first}" if first in _SECTIONS else "/"
        here = path if self.request.method == "GET" else section
        query = [pair for pair in self.request.query_params.multi_items() if pair[0] != "lang"]
        usual = {
            "city": self.city.settings.name,
            "staff": self.staff,
            "can_change": self.can_change,
            "csrf": self.staff and csrf_token(self.request, self.request.cookies[COOKIE]),
            "section": section,
            "languages": other_languages(
                lambda one: f"{here}?{urlencode([*query, ('lang', one)])}"
            ),
            "asset": assets.address,
            "moment": self.moment,
            "problem": None,
            "is_served": True,
        }
        text = render_page(f"dashboard/{name}.html", map=map, **usual | values)
        return HTMLResponse(
            text, code, {"Content-Security-Policy": f"{policy(map)}; frame-ancestors 'none'"}
        )


def policy(drawn: OverlayMap | None) -> str:
    """The one script that a page may carry is folium's, known by its hash."""
    own = ""
    if drawn:
        own = (
            f" 'sha256-{base64.b64encode(hashlib.sha256(drawn.script.encode()).digest()).decode()}'"
        )
    return (
        f"default-src 'none'; script-src 'self'{own}; style-src 'self'; "
        f"img-src 'self' data: {basemap().tile_source}; "
        "connect-src 'self'; form-action 'self'; base-uri 'none'"
    )


def other_languages(address: Callable[[str], str]) -> list[tuple[str, str, str]]:
    """The code, the name and the address of each language but the one that is being spoken."""
    return [(one, language_name(one), address(one)) for one in languages() if one != spoken()]
