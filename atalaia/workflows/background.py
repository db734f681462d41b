"""A thread that works beside the service for as long as the service runs."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_TIME_TO_STOP_S = 2


@contextmanager
def in_background(name: str, loop: Callable[[threading.Event], None]) -> Iterator[None]:
    """Run `loop` during the block. It is given an event, which is set when it should stop.

    A loop that does not stop soon is left behind, so that it cannot keep the service from ending.

    >>> with in_background("example", lambda stop: print(stop.wait())):
    ...     pass
    True
    """
    stop = threading.Event()
    thread = threading.Thread(target=loop, args=[stop], name=name, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(_TIME_TO_STOP_S)
