"""Scripts and styles. A file's address changes with its content, so browsers can keep it."""

import hashlib
from functools import cache

from fastapi import APIRouter, Response

from atalaia.core.errors import NotFoundError
from atalaia.core.messages import Message
from atalaia.report.maps import leaflet
from atalaia.report.pages import static_text

router = APIRouter(include_in_schema=False)

OF_A_MAP = (
    "report.css",
    "site.css",
    "leaflet.css",
    "overlays.css",
    "leaflet.js",
    "names.js",
    "overlays.js",
)
_ALL = (*OF_A_MAP, "site.js", "weeks.js", "citizen.js", "situation.css", "situation.js")


@cache
def asset_text(name: str) -> str:
    if name.startswith("leaflet"):
        return leaflet.script() if name.endswith(".js") else leaflet.styles()
    return static_text(name)


@cache
def address(name: str) -> str:
    return f"/assets/{name}?{hashlib.sha256(asset_text(name).encode()).hexdigest()[:8]}"


@router.get("/staff.js")
async def first_address() -> Response:
    """Where release 0.1.0 has the staff's script."""
    return Response(asset_text("site.js"), media_type="text/javascript")


@router.get("/assets/{name}")
async def asset(name: str) -> Response:
    if name not in _ALL:
        raise NotFoundError(Message("pages.no_such_asset", "There is no such file."))
    kind = "text/css" if name.endswith(".css") else "text/javascript"
    return Response(asset_text(name), 200, {"Cache-Control": "max-age=31536000, immutable"}, kind)
