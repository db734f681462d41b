"""A file that is held in memory, as an upload is. Reading one writes nothing to any disk."""

import re
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class HeldFile:
    """Every reader takes one in place of a path. `part` names a sheet, a layer or a zip's member.

    `name` is only for messages: no file of that name is ever looked for.
    """

    name: str
    content: bytes = field(repr=False)
    part: str | None = None

    def __fspath__(self) -> str:
        return self.name

    def __str__(self) -> str:
        return self.name


def upload_name(given: str) -> str:
    """The name that a browser sent, without its folders or any odd character.

    >>> upload_name("C:/fakepath/dengue <2024>.csv")
    'dengue _2024_.csv'
    """
    return re.sub(r"[^\w .()-]", "_", re.split(r"[/\\]", given)[-1]).lstrip(".")[-60:] or "file"
