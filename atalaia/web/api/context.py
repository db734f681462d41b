"""What the routes share."""

import ipaddress
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from fastapi import Request
from limits import RateLimitItem
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter

from atalaia.core.messages import Message
from atalaia.web.api.bursts import Bursts
from atalaia.web.api.errors import RefusedError
from atalaia.web.api.inbox import Inbox
from atalaia.workflows.city import City


class Limiter:
    """Counts attempts in memory alone, so that no address is ever stored."""

    def __init__(self) -> None:
        self._storage = MemoryStorage()
        self._windows = MovingWindowRateLimiter(self._storage)
        self._lock = threading.Lock()

    def count(self, message: Message, *limits: tuple[RateLimitItem, str]) -> None:
        """Count one attempt against every limit, or refuse it and count it against none."""
        with self._lock:
            self._drop_idle_keys()
            for limit, key in limits:
                if not self._windows.test(limit, key):
                    wait = self._windows.get_window_stats(limit, key).reset_time - time.time()
                    raise RefusedError(429, message, retry_after_s=wait)
            for limit, key in limits:
                self._windows.hit(limit, key)

    def forget(self, limit: RateLimitItem, key: str) -> None:
        with self._lock:
            self._windows.clear(limit, key)

    def _drop_idle_keys(self) -> None:
        """The storage drops old attempts, but would keep every address that it has ever seen."""
        for key, attempts in list(self._storage.events.items()):
            if not attempts:
                self._storage.clear(key)


@dataclass(frozen=True)
class Context:
    city: City
    run_now: Callable[[], None]
    inbox: Inbox
    limiter: Limiter = field(default_factory=Limiter)
    bursts: Bursts = field(default_factory=Bursts)

    def reload(self) -> None:
        """Have the whole service use the settings, areas and populations as they now are."""
        self.city.reload()


def context(request: Request) -> Context:
    found: Context = request.app.state.context
    return found


def address_of(request: Request, ipv6_bits: int = 64) -> str:
    """The caller, as the trusted proxies report it. One IPv6 subscriber has a whole /64."""
    try:
        address = ipaddress.ip_address(request.client.host if request.client else "")
    except ValueError:
        return "unknown"
    if isinstance(address, ipaddress.IPv6Address):
        network = ipaddress.IPv6Network((int(address), ipv6_bits), strict=False)
        return str(address.ipv4_mapped or network)
    return str(address)
