"""Every area that a city has ever had. Records name an area by its id, which is for ever."""

from dataclasses import dataclass
from functools import cached_property


@dataclass(frozen=True)
class RegisteredArea:
    """`number` is its place among the present areas, and is None once it is retired.

    The records of a retired area count in the area whose id is `successor`, or for the city alone.
    """

    key: str
    name: str
    number: int | None
    successor: int | None = None
    former_names: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return self.name or self.key


@dataclass(frozen=True)
class Register:
    """An area's id is its place in `areas`."""

    areas: tuple[RegisteredArea, ...] = ()

    @cached_property
    def ids(self) -> list[int]:
        """The present areas' ids, in the order of their numbers."""
        return [id for _, id in sorted((n, id) for id, n in enumerate(self.numbers) if n >= 0)]

    @cached_property
    def numbers(self) -> list[int]:
        """For each id, the area's number, or -1 if it is retired."""
        return [-1 if one.number is None else one.number for one in self.areas]

    @cached_property
    def counted_in(self) -> list[int]:
        """For each id, the number of the present area that its records count in, or -1."""
        return [
            self.numbers[id if one.successor is None else one.successor]
            for id, one in enumerate(self.areas)
        ]

    @property
    def keys(self) -> list[str]:
        """For each id. A retired area has ""."""
        return ["" if one.number is None else one.key for one in self.areas]

    @property
    def names(self) -> list[str]:
        """For each id. A retired area has ""."""
        return ["" if one.number is None else one.name for one in self.areas]

    @property
    def former(self) -> dict[str, int]:
        """The ids that earlier keys and names stand for. Of two areas, the later has the name."""
        found = {name: id for id, one in enumerate(self.areas) for name in one.former_names}
        for id, one in enumerate(self.areas):
            if one.number is None:
                found |= {one.name: id, one.key: id}
        return found
