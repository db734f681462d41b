"""A parameter file. A value is checked only when asked for, so an unused one can do no harm."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.files.source import existing_source
from atalaia.ingest.satscan.keys import DEFAULTS
from atalaia.ingest.satscan.text import as_number, at_line, read_lines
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
    """`entries` are indexed by their key in lower case, because SaTScan ignores a key's case."""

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
            raise self.fault(key, Message("satscan.rule.flag", "must be y or n"))
        return word in YES

    def whole(self, key: str, least: int = 0, most: int = 2**31 - 1) -> int:
        value = as_number(self.word(key))
        if value is None or not value.is_integer() or not least <= value <= most:
            raise self.fault(
                key,
                Message(
                    "satscan.rule.whole",
                    "must be a whole number from {least:d} to {most}",
                    least=least,
                    most=most,
                ),
            )
        return int(value)

    def number(self, key: str, above: float = 0, most: float = math.inf) -> float:
        value = as_number(self.word(key))
        if value is None or not above < value <= most:
            raise self.fault(key, _number_rule(above, most))
        return value

    def share(self, key: str) -> float:
        """A number from 0 to 1."""
        if (value := as_number(self.word(key))) is None or not 0 <= value <= 1:
            raise self.fault(key, Message("satscan.rule.share", "must be a number from 0 to 1"))
        return value

    def numbers(self, key: str, least: int, most: int) -> list[float]:
        """A list, which may be empty."""
        words = self.word(key).replace(",", " ").split()
        values = [one for one in map(as_number, words) if one is not None and least <= one <= most]
        if len(values) < len(words):
            rule = Message(
                "satscan.rule.numbers",
                "must list numbers from {least:d} to {most:d}, parted by commas",
                least=least,
                most=most,
            )
            raise self.fault(key, rule)
        return values

    def fault(self, key: str, cause: Message) -> InputError:
        """An error that names the line, the key and its value. `cause` follows the word "but"."""
        if entry := self.entries.get(key.lower()):
            message = Message(
                "satscan.bad_value",
                "{where}: {key} is {value}, but {cause}.",
                where=at_line(self.path, entry.line),
                key=key,
                value=quoted(entry.value),
                cause=cause,
            )
        elif DEFAULTS.get(key):
            message = Message(
                "satscan.bad_default",
                "{file}: {key} is absent (which means {default}), but {cause}.",
                file=self.path,
                key=key,
                default=DEFAULTS[key],
                cause=cause,
            )
        else:
            message = Message(
                "satscan.absent_key",
                "{file}: {key} is absent, but {cause}.",
                file=self.path,
                key=key,
                cause=cause,
            )
        return InputError(message)


def _number_rule(above: float, most: float) -> Message:
    if most < math.inf:
        return Message(
            "satscan.rule.number_between",
            "must be a number above {above:g} and at most {most:g}",
            above=above,
            most=most,
        )
    return Message("satscan.rule.number", "must be a number above {above:g}", above=above)


def read_parameters(path: Path) -> Parameters:
    """Read every key, with its section and its line.

    configparser would not do: it gives no line numbers, and joins an indented key to the value
    before it.
    """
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
                Message(
                    "satscan.bad_line",
                    "{where}: a SaTScan parameter file holds [sections] of Key=value lines, and "
                    "comments that start with ';'. This line is none of those.",
                    where=at_line(path, number),
                )
            )
        first = entries.setdefault(key.lower(), Entry(key, value, section, number))
        if first.value != value:
            raise InputError(
                Message(
                    "satscan.key_twice",
                    "{where}: {key} has another value in line {first:d}. Keep one.",
                    where=at_line(path, number),
                    key=quoted(key),
                    first=first.line,
                )
            )
    if not entries:
        raise InputError(
            Message("satscan.no_settings", "{file}: the file has no settings.", file=path)
        )
    return Parameters(path, entries)
