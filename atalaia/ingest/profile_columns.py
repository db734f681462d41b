"""Which system exported a file, and which of its columns that system's profile explains."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import chain

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.ingest.headers import header_key
from atalaia.ingest.profiles import PROFILES, Profile, Words
from atalaia.ingest.values.text import quoted, suggestion

Found = dict[str, list[int]]

DATES = ("date", "onset", "notified")
PLACES = ("lon", "lat", "x", "y", "area", "neighbourhood")
# A file may have several columns of these. They are called result, result_2, result_3 and so on.
SEVERAL = ("result", "second_result")
_AXIS = re.compile(r"(.+)[-_/:](lat|lon)(?:itude|gitude)", re.IGNORECASE)


def numbered(name: str, names: Collection[str]) -> list[str]:
    """Those of `names` that are `name`, or `name` with a number.

    >>> numbered("result", ["result", "second_result", "result_2"])
    ['result', 'result_2']
    """
    return [one for one in names if re.fullmatch(rf"{name}(_\d+)?", one)]


def _with_numbers(name: str, positions: Iterable[int]) -> Found:
    return {f"{name}_{n}" if n > 1 else name: [at] for n, at in enumerate(positions, 1)}


class HeaderIndex:
    """The positions of a file's headers, other than those that the user wants left `unread`."""

    def __init__(self, headers: Sequence[str], unread: Collection[int]) -> None:
        self._headers = headers
        self._at: Found = defaultdict(list)
        for position, header in enumerate(headers):
            if position not in unread:
                self._at[header_key(header)].append(position)

    def each(self, headers: Words) -> list[list[int]]:
        keys = dict.fromkeys(map(header_key, headers))
        return [self._at[key] for key in keys if key in self._at]

    def bears(self, signs: Sequence[Words]) -> bool:
        """Whether it has all the headers of any one sign."""
        return any(len(self.each(sign)) == len(sign) for sign in signs)

    def recognise(self, has_date: bool) -> tuple[Profile | None, bool]:
        """The file's system, and whether the file is surely that system's own export.

        An export that someone has given a plain date column is no longer the system's own.
        """
        for profile in PROFILES.values():
            if not has_date and self.bears(profile.recognised_by):
                return profile, True
        # A form's questions may have the names of any other system's columns.
        forms_first = sorted(PROFILES.values(), key=lambda one: not one.any_form)
        return next((one for one in forms_first if self.bears(one.suggested_by)), None), False

    def ignored(self, profile: Profile) -> set[int]:
        """Of two headers that differ only in their case, the one that the profile spells."""
        found = set()
        for header in profile.ignore:
            alike = list(chain.from_iterable(self.each([header])))
            exact = [at for at in alike if self._headers[at] == header]
            found.update(exact or ([] if profile.any_form else alike))
        return found

    def columns(self, profile: Profile, taken: Collection[int]) -> Found:
        found: Found = {}
        for name, headers in profile.columns.items():
            free = [at for at in self.each(headers) if not any(one in taken for one in at)]
            if name in SEVERAL:
                found |= _with_numbers(name, chain.from_iterable(free))
            elif free:
                found[name] = free[0]
        if "second_result" in found and "result" not in found:
            found = {name.replace("second_result", "result"): at for name, at in found.items()}
        return found

    def marks(self, name: str, marks: Mapping[str, Words]) -> Found:
        """The columns that mark a row as withdrawn, or as a duplicate."""
        return _with_numbers(name, chain.from_iterable(self.each(list(marks))))

    def check(self, source: str, profile: Profile, waived: Collection[Words]) -> None:
        """A misspelt header in a user's profile would leave a column unread without a word."""
        for headers in profile.needed:
            if tuple(headers) not in waived and not self.each(headers):
                lacking = Message(
                    "profile_columns.lacking",
                    "{source}: it has no column {header}, which the profile {profile} names.",
                    source=source,
                    header=quoted(headers[0]),
                    profile=profile.name,
                )
                raise InputError(joined([lacking, suggestion(headers[0], self._headers)]))


def split_position(headers: Sequence[str], taken: Collection[int]) -> Found:
    """The two halves of a form's one position, as Kobo and ODK write them.

    >>> split_position(["_gps_latitude", "_gps_longitude", "_gps_altitude"], ())
    {'lat': [0], 'lon': [1]}
    """
    halves = [(_AXIS.fullmatch(one), at) for at, one in enumerate(headers) if at not in taken]
    found = [(half[1], half[2].lower(), at) for half, at in halves if half]
    if len(found) != 2 or found[0][0] != found[1][0] or found[0][1] == found[1][1]:
        return {}
    return {axis: [at] for _, axis, at in found}
