"""What applies to every request: a limit on its size, and safe headers on its answer."""

import asyncio
from collections.abc import Callable, Mapping

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as Event

from atalaia.core.messages import Message
from atalaia.web.api.errors import RefusedError

MOST_BYTES = 16 * 1024
MOST_BATCH_BYTES = 1024 * 1024
_BATCHES = ("/api/v1/cases", "/api/v1/reports/batch")
_SILENCE_S = 30


def inline_policy(tile_source: str = "") -> str:
    """A stored map and the API's manual carry their scripts inline. Pages set a stricter policy.

    A stored map may be older than the city's own tiles, so OpenStreetMap's stay allowed.
    """
    images = f"'self' data: https://tile.openstreetmap.org {tile_source}".rstrip()
    return (
        "default-src 'self' 'unsafe-inline'; frame-ancestors 'self'; "
        f"img-src {images}; base-uri 'none'; form-action 'self'"
    )


_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "strict-origin",
    "Cache-Control": "no-store",
    "Content-Security-Policy": inline_policy(),
}


class Guard:
    def __init__(
        self, app: ASGIApp, on_status: Callable[[int], None], limits: Mapping[str, int]
    ) -> None:
        self.app, self.on_status, self.limits = app, on_status, limits

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        is_small = scope["path"].startswith("/api/") and scope["path"] not in _BATCHES
        most = self.limits.get(scope["path"], MOST_BYTES if is_small else MOST_BATCH_BYTES)
        declared = int(Headers(scope=scope).get("content-length", 0))
        received = 0

        async def limited() -> Event:
            nonlocal received
            if declared <= most:
                try:
                    async with asyncio.timeout(_SILENCE_S):
                        event = await receive()
                except TimeoutError:
                    stopped = Message("api.body_stopped", "body stopped arriving.")
                    raise RefusedError(408, stopped, "body") from None
                received += len(event.get("body", b""))
                if received <= most:
                    return event
            too_large = Message("api.body_too_large", "body is larger than {n} bytes.", n=most)
            raise RefusedError(413, too_large, "body")

        async def with_headers(event: Event) -> None:
            if event["type"] == "http.response.start":
                self.on_status(event["status"])
                headers = MutableHeaders(scope=event)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(event)

        try:
            await self.app(scope, limited, with_headers)
        except Exception:
            self.on_status(500)
            raise
