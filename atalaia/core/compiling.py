"""Telling the user that a wait is the compiler's. This module does not import the compiler."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_waiting: list[Callable[[], None]] = []


@contextmanager
def on_compiling(tell: Callable[[], None]) -> Iterator[None]:
    """Within this block, `tell` is called once, as soon as any kernel has to be compiled."""
    _waiting.append(tell)
    try:
        yield
    finally:
        if tell in _waiting:
            _waiting.remove(tell)


def announce() -> None:
    """Numba compiles under one lock, so two threads are never here at once."""
    while _waiting:
        _waiting.pop()()
