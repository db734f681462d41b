"""The weekly models are many small jobs. More threads only slow them, most on a busy server."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from threadpoolctl import ThreadpoolController


@cache
def _libraries(has_trees: bool) -> ThreadpoolController:
    """Finding the loaded libraries is slow. scikit-learn, which is imported late, adds one."""
    return ThreadpoolController()


@contextmanager
def one_thread() -> Iterator[None]:
    with _libraries("sklearn" in sys.modules).limit(limits=1):
        yield
