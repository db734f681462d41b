"""Work that outlasts a request."""

import logging
import threading
from collections.abc import Callable
from queue import SimpleQueue

from atalaia.core.errors import AtalaiaError, explain

log = logging.getLogger(__name__)


class Background:
    """One job at a time, in a thread that does not keep the service from stopping."""

    def __init__(self) -> None:
        self.progress: dict[int, float] = {}
        self._jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
        threading.Thread(target=self._work, daemon=True).start()

    def submit(self, job: Callable[[], None]) -> None:
        self._jobs.put(job)

    def _work(self) -> None:
        while True:
            try:
                self._jobs.get()()
            except Exception as error:
                failure(error)


def failure(error: Exception) -> str:
    """What the user may be told. A fault of our own is logged."""
    if not isinstance(error, AtalaiaError):
        log.error("A background job failed.", exc_info=error)
    return explain(error)
