"""What a user can say about a file that the file does not say itself."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, get_args
from zoneinfo import ZoneInfo

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.core.systems import ProfileName, is_profile_file, profile_fault
from atalaia.ingest.phrases import any_of

File = str | os.PathLike[str]
DateOrder = Literal["day-first", "month-first"]
Decimal = Literal["point", "comma"]
BadRows = Literal["stop", "refuse"]
CheckName = Literal[
    "totals", "count-column", "rates", "dates", "repeats", "rising-counts", "population"
]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How to read a table. A field that is None is worked out from the file.

    docs/reference/files.md describes each field.

    >>> Reading(columns={"area": "NM_BAIRRO"}, date_order="backwards")
    Traceback (most recent call last):
    atalaia.core.errors.InputError: date-order must be day-first or month-first, not backwards.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    ignore: Sequence[str] = ()
    profile: ProfileName | File | None = None
    case_values: Sequence[str] = ()
    control_values: Sequence[str] = ()
    municipality: str | None = None
    aliases: File | None = None
    date_order: DateOrder | None = None
    timezone: str | None = None
    decimal: Decimal | None = None
    encoding: str | None = None
    bad_rows: BadRows | None = None
    running_totals: bool = False
    accept: Sequence[str] = ()
    addresses: File | None = None
    disease: str | None = None

    def __post_init__(self) -> None:
        if self.profile is not None and (fault := profile_fault(self.profile)):
            raise InputError(fault)
        for name, choices in (
            ("date_order", DateOrder),
            ("decimal", Decimal),
            ("bad_rows", BadRows),
        ):
            if (value := getattr(self, name)) not in (None, *get_args(choices)):
                rule = any_of(get_args(choices))
                raise InputError(
                    Message(
                        "reading.not_a_choice",
                        "{option} must be {rule}, not {value}.",
                        option=name.replace("_", "-"),
                        rule=rule,
                        value=str(value),
                    )
                )
        if any(
            isinstance(one, str) for one in (self.ignore, self.case_values, self.control_values)
        ):
            raise InputError(
                Message(
                    "reading.not_lists",
                    'ignore, case_values and control_values are lists, such as ["10"].',
                )
            )
        if unknown := [one for one in self.accept if one not in get_args(CheckName)]:
            raise InputError(
                Message(
                    "reading.unknown_check",
                    "accept takes the names of checks, which are {known}. It was given {given}.",
                    known=", ".join(get_args(CheckName)),
                    given=", ".join(map(str, unknown)),
                )
            )
        try:
            ZoneInfo(self.timezone or "UTC")
        except (KeyError, ValueError, OSError):
            raise InputError(
                Message(
                    "reading.timezone",
                    "timezone must be one such as America/Recife, not {given}.",
                    given=self.timezone,
                )
            ) from None
        try:
            "".encode(self.encoding or "ascii")
        except (LookupError, ValueError):
            raise InputError(
                Message(
                    "reading.encoding",
                    "encoding must be one such as utf-8, cp1252 or cp850, not {given}.",
                    given=self.encoding,
                )
            ) from None


def in_city_folder(reading: Reading, folder: Path) -> Reading:
    """A profile's file that a city's settings name is found from the city's folder."""
    if reading.profile is None or not is_profile_file(reading.profile):
        return reading
    return replace(reading, profile=folder / reading.profile)


def parse_columns(pairs: list[str] | None) -> dict[str, str]:
    """
    >>> parse_columns(["area=Bairro de residência"])
    {'area': 'Bairro de residência'}
    """
    columns = {}
    for pair in pairs or ():
        ours, _, theirs = map(str.strip, pair.partition("="))
        if not (ours and theirs) or ours in columns:
            raise InputError(
                Message(
                    "reading.column_pair",
                    "--column takes each of our columns once, as area=NM_BAIRRO: {pair}.",
                    pair=pair,
                )
            )
        columns[ours] = theirs
    return columns
