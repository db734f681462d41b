"""Phrases that the messages of several readers share."""

from collections.abc import Hashable, Iterable
from functools import reduce

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, listed


def all_of(names: Iterable[str]) -> str:
    """
    >>> all_of(["cases", "tested", "result"])
    'cases and tested and result'
    """
    return reduce(lambda first, last: listed([first, last]), names)


def any_of(names: Iterable[str]) -> str:
    """
    >>> any_of(["point", "comma"])
    'point or comma'
    """
    return reduce(
        lambda first, last: Message("phrases.or", "{first} or {last}", first=first, last=last),
        names,
    )


def at_row(source: str, row: Hashable) -> Message:
    """Where in a file a fault is. The row of a DataFrame can have any label."""
    return Message("phrases.row", "{source}, row {row}", source=source, row=str(row))


def no_polygons(source: str) -> InputError:
    return InputError(
        Message("phrases.no_polygons", "{source}: it holds no polygons.", source=source)
    )
