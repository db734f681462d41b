"""A parameter file. A value is checked only when asked for, so an unused one can do no harm."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.ingest.files.source import existing_source
from atalaia.ingest.satscan.keys import DEFAULTS
from atalaia.ingest.satscan.text import as_number, read_lines
from atalaia.ingest.values.text import quoted

YES, _NO = ("y", "yes", "1"), ("n", "no", "0")
_REMARK = re.compile(r"\s+(?:;|//|#).*")


class Entry(NamedTuple):
    """One line of the file."""

    key: str
    value: str
    section: str
    line: int


@dataclass(frozen=True)
class Parameters:
    """`entries` go by their key in lower case, as SaTScan takes keys in any."""

    path: Path
    entries: dict[str, Entry]

    def text(self, key: str) -> str:
        """The value, or else SaTScan's default."""
        entry = self.entries.get(key.lower())
        return entry.value if entry else DEFAULTS.get(key, "")

    def word(self, key: str) -> str:
        """The value without a remark after it."""
        return _REMARK.sub("", self.text(key))

    def flag(self, key: str) -> bool:
        if (word := self.word(key).lower()) not in YES + _NO:
            raise self.fault(key, "must be y or n")
        return word in YES

    def whole(self, key: str, least: int = 0, most: int = 2**31 - 1) -> int:
        value = as_number(self.word(key))
        if value is None or not value.is_integer() or not least <= value <= most:
            raise self.fault(key, f"must be a whole number from {least} to {most:,}")
        return int(value)

    def number(self, key: str, above: float = 0, most: float = math.inf) -> float:
        value = as_number(self.word(key))
        if value is None or not above < value <= most:
            limit = f" and at most {most:g}" if most < math.inf else ""
            raise self.fault(key, f"must be a number above {above:g}{limit}")
        return value

    def fault(self, key: str, cause: str) -> InputError:
        """An error that names the line, the key and its value."""
        if entry := self.entries.get(key.lower()):
            return InputError(
                f"{self.path}, line {entry.line}: {key} is {quoted(entry.value)}, but {cause}."
            )
        default = f" (which means {DEFAULTS[key]})" if DEFAULTS.get(key) else ""
        return InputError(f"{self.path}: {key} is absent{default}, but {cause}.")


def read_parameters(path: Path) -> Parameters:
    """Not configparser, which has no line numbers and takes an indented key for part of a value."""
    entries: dict[str, Entry] = {}
    section = ""
    for number, raw in read_lines(existing_source(str(path), path), RowAccount()):
        if not (line := raw.strip()) or line.startswith((";", "#")):
            continue
        if heading := re.fullmatch(r"\[(.*)\]", _REMARK.sub("", line)):
            section = heading[1].strip()
            continue
        key, equals, value = (part.strip() for part in line.partition("="))
        if not (key and equals and section):
            raise InputError(
                f"{path}, line {number}: a SaTScan parameter file holds [sections] of Key=value "
                "lines, and comments that start with ';'. This line is none of those."
            )
        first = entries.setdefault(key.lower(), Entry(key, value, section, number))
        if first.value != value:
            raise InputError(
                f"{path}, line {number}: {quoted(key)} has another value in line {first.line}. "
                "Keep one."
            )
    if not entries:
        raise InputError(f"{path}: the file has no settings.")
    return Parameters(path, entries)
