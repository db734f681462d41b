"""The records of a data file: plain text, or text or dBase as SaTScan's file wizard maps it."""

import csv
import re
from collections.abc import Iterator
from datetime import date
from pathlib import PureWindowsPath

from atalaia.core.account import RowAccount
from atalaia.core.errors import InputError, message_of
from atalaia.core.messages import Message, joined
from atalaia.ingest.columns import Wanted
from atalaia.ingest.files import dbf
from atalaia.ingest.files.formats import TEXT
from atalaia.ingest.files.source import existing_source
from atalaia.ingest.files.stray_bytes import mended
from atalaia.ingest.reading import Reading
from atalaia.ingest.satscan.dates import UNSPECIFIED
from atalaia.ingest.satscan.parameters import Parameters
from atalaia.ingest.satscan.paths import find_file, with_date
from atalaia.ingest.satscan.text import at_line, read_lines
from atalaia.ingest.values.text import as_text, quoted

Records = Iterator[tuple[int, list[str]]]

# What a field map may hold in place of a column. The braces take the record's number.
_CONSTANTS = {
    "oneCount": "1",
    "generatedId": "location{}",
    "unspecifiedPopDate": UNSPECIFIED,
    "": "",
    "0": "",
}
_WORD = re.compile(r"\S+", re.ASCII)


class DataFile:
    """The file that a key names. Its records are counted in `account` as they are read."""

    def __init__(
        self, prm: Parameters, key: str, account: RowAccount, today: date, may_be_empty: bool
    ) -> None:
        self._may_be_empty = may_be_empty
        self._prm = prm
        self._key = key
        self.account = account
        if not (name := with_date(prm.text(key).strip('"'), today)):
            raise prm.fault(key, Message("satscan.file_needed", "this analysis needs that file"))
        if (found := find_file(name, prm.path.parent)) is None:
            last = quoted(PureWindowsPath(name).name)
            raise prm.fault(
                key,
                Message(
                    "satscan.no_such_file",
                    "there is no such file. Put {file} beside the parameter file",
                    file=last,
                ),
            )
        self.source = existing_source(str(found[0]), found[0])
        self.name = self.source.path.name
        if not found[1]:
            beside = self.source.path.relative_to(prm.path.parent).as_posix()
            account.warn(
                Message(
                    "satscan.file_elsewhere",
                    "{key} is not where it is said to be. {file} was read in its place.",
                    key=key,
                    file=beside,
                )
            )

    def __iter__(self) -> Records:
        """Each record's line and cells."""
        is_text = self.source.format is TEXT and not self.source.is_archive
        if not (is_text or self._is_dbase):
            raise InputError(
                Message(
                    "satscan.file_format",
                    "{file}: {key} must be text or dBase.",
                    file=self.source.name,
                    key=self._key,
                )
            )
        fields = self._field_map()
        count = 0
        records = self._dbase() if self._is_dbase else self._text()
        for count, (line, cells) in enumerate(records, 1):
            self.account.read += 1
            if fields:
                try:
                    cells = [cells[f] if isinstance(f, int) else f.format(count) for f in fields]
                except IndexError:
                    cause = Message(
                        "satscan.fewer_columns",
                        "it has fewer columns than {key}-SourceFieldMap calls for.",
                        key=self._key,
                    )
                    raise self.fault(line, cause) from None
            yield line, cells
        if not count and not self._may_be_empty:
            raise InputError(
                Message(
                    "satscan.no_records", "{file}: the file has no records.", file=self.source.name
                )
            )

    def fault(self, line: int, cause: Message | InputError) -> InputError:
        """An error that names this file and one of its records."""
        if self._is_dbase:
            where = Message(
                "satscan.at_row", "{file}, row {row:d}", file=self.source.name, row=line
            )
        else:
            where = at_line(self.source.name, line)
        text = message_of(cause) if isinstance(cause, InputError) else cause
        return InputError(joined([where, text], ": "))

    @property
    def _is_dbase(self) -> bool:
        return self.source.format.name == "DBF"

    def _field_map(self) -> list[int | str]:
        key = f"{self._key}-SourceFieldMap"
        items = [item.strip(' "') for item in self._prm.text(key).split(",")]
        if not all(item in _CONSTANTS or re.fullmatch(r"[1-9]\d{0,3}", item) for item in items):
            raise self._prm.fault(
                key,
                Message(
                    "satscan.rule.field_map",
                    "must list column numbers, oneCount, generatedId or unspecifiedPopDate",
                ),
            )
        fields: list[int | str] = [_CONSTANTS[i] if i in _CONSTANTS else int(i) - 1 for i in items]
        while fields and fields[-1] == "":
            fields.pop()
        return fields

    def _character(self, name: str, default: str) -> str:
        if len(value := self._prm.text(key := f"{self._key}-{name}") or default) > 1:
            raise self._prm.fault(key, Message("satscan.rule.character", "must be one character"))
        return value

    def _text(self) -> Records:
        prm = self._prm
        skip, header = f"{self._key}-SourceSkip", f"{self._key}-SourceFirstRowHeader"
        skipped = prm.whole(skip) if prm.text(skip) else 0
        if prm.text(header) and prm.flag(header):
            skipped += 1
        delimiter = self._character("SourceDelimiter", " ")
        if (quote := self._character("SourceGrouper", '"')) == delimiter:
            raise prm.fault(
                f"{self._key}-SourceDelimiter",
                Message("satscan.rule.delimiter", "must differ from SourceGrouper"),
            )
        for line, text in read_lines(self.source, self.account):
            try:
                if line > skipped and any(cells := _split(text, delimiter, quote)):
                    yield line, cells
            except csv.Error:
                raise self.fault(
                    line,
                    Message(
                        "satscan.stray_quote", "a quotation mark is out of place or never closed."
                    ),
                ) from None

    def _dbase(self) -> Records:
        with dbf.open_sheet(self.source, Wanted(Reading())) as sheet:
            self.account.warn(*(joined([self.name, warning], ": ") for warning in sheet.warnings))
            for row, cells in sheet.rows(range(len(sheet.headers))):
                yield row, [mended(_as_written(cell)) for cell in cells]


def _split(text: str, delimiter: str, quote: str) -> list[str]:
    spaced = delimiter == " "
    if quote in text:
        text = text.replace("\t", " ") if spaced else text
        reader = csv.reader(
            [text.strip()], delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=True
        )
        cells = next(reader)
    elif spaced and text.isascii():
        return text.split()
    else:
        cells = _WORD.findall(text) if spaced else text.split(delimiter)
    return [cell for cell in map(as_text, cells) if cell or not spaced]


def _as_written(cell: object) -> str:
    return f"{cell.year}/{cell.month}/{cell.day}" if isinstance(cell, date) else as_text(cell)
