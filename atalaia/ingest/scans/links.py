"""A table of links, or SaTScan's plain network file."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from atalaia.core.account import RowAccount
from atalaia.core.messages import Message
from atalaia.core.types import Floats
from atalaia.geo.space import Space, Sphere
from atalaia.ingest.files.formats import TEXT, table_suffixes
from atalaia.ingest.files.source import Source, find_source
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.satscan.text import read_lines
from atalaia.ingest.scans.side_tables import first_column, read_side_table
from atalaia.ingest.table import Table
from atalaia.ingest.values.numbers import negative_cause, read_numbers
from atalaia.ingest.values.text import MISSING, plain, quoted

_FROM, _TO = ("from", "de", "origin"), ("to", "para", "destination")
_LENGTHS = ("length", "length_m", "distance", "distance_m", "comprimento", "distancia")
_LIKE_A_LENGTH = re.compile(r"len|dist(?!ri)|compr|km|met(?:er|re|ro)|weight|peso|cost|custo")
_LIKE_A_TABLE = re.compile(r'[,;|]|(?:^|\t)"?(?:from|de|origin|origem)"? *\t', re.I | re.M)


@dataclass(frozen=True, eq=False)
class LinkTable:
    """`columns` hold the links' two ends. A row with no second end is a place with no links.

    A length that is not given is NaN.
    """

    table: Table
    columns: tuple[str, str]
    lengths_m: Floats

    def ends(self, side: int) -> list[str]:
        return ["" if one in MISSING else one for one in self.table.text(self.columns[side])]


def read_links(given: pd.DataFrame | File, space: Space, reading: Reading) -> LinkTable:
    """A table's lengths are in metres. SaTScan's are in kilometres, or in the unit of x and y."""
    source = None if isinstance(given, pd.DataFrame) else find_source(given, table_suffixes())
    if source and source.format is TEXT and not _LIKE_A_TABLE.search(source.start_text):
        table, unit_m = _plain(source), 1000 if isinstance(space, Sphere) else space.radius_m(1)
    else:
        table, unit_m = read_side_table(given, reading, [*_FROM, *_TO, *_LENGTHS]), 1
    origin, target = first_column(table, _FROM), first_column(table, _TO)
    if origin is None or target is None:
        table.fail(
            Message(
                "links.columns",
                "a network needs the columns from and to, and may have length. For a layer of "
                "lines, give --streets.",
            )
        )
    table.refuse_empty(np.isin(table.text(origin), list(MISSING)), origin)
    return LinkTable(table, (origin, target), unit_m * _lengths(table))


def _lengths(table: Table) -> Floats:
    if (name := first_column(table, _LENGTHS)) is None:
        for header in filter(lambda one: _LIKE_A_LENGTH.search(plain(one)), table.unused()):
            table.fail(
                Message(
                    "links.unknown_length",
                    "the column {header} seems to hold lengths. Give them in metres, in a column "
                    "called length, or else remove the column.",
                    header=quoted(header),
                )
            )
        return np.full(len(table.rows), np.nan)
    lengths = read_numbers(table, name, "projected", blank_ok=True)
    table.refuse(lengths < 0, negative_cause(name), name)
    table.refuse(lengths > 1e12, Message("links.too_long", "the length is too large."), name)
    return lengths


def _plain(source: Source) -> Table:
    """Lines of one id, or of two ids and perhaps a length, parted by spaces."""
    lines = {n: cells for n, line in read_lines(source, RowAccount()) if (cells := line.split())}
    if not lines:
        raise source.empty()
    names = ["from", "to", "length"]
    frame = pd.DataFrame([[*one, "", ""][:3] for one in lines.values()], None, names, object)
    reading = Reading(decimal="point", profile="none")
    table = Table.of(source.name, frame, list(lines), reading, names)
    table.refuse(
        np.array([len(one) > 3 for one in lines.values()]),
        Message("links.many_cells", "a line of a network has two ids and a length, and no more."),
    )
    return table
