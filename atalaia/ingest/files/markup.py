"""XML and HTML, read a block at a time, so that no tree of a large file is ever built."""

import io
import re
from collections.abc import Iterable, Iterator
from typing import IO, Protocol
from xml.parsers import expat

from atalaia.core.errors import InputError
from atalaia.ingest.files import limits
from atalaia.ingest.files.encodings import keeping_strays
from atalaia.ingest.files.source import Source
from atalaia.ingest.files.stray_bytes import mended

LONGEST_TAG = 20 * 10**6  # a picture may be written inside one
_BLOCK = 1 << 20
_DEEPEST = 200
_NOT_XML = re.compile("[\1-\x08\x0b\x0c\x0e-\x1f]")  # which exporters copy from their databases


class XmlReader(Protocol):
    """Names keep their prefixes, as many exporters never declare them."""

    def start(self, name: str, attributes: dict[str, str]) -> None: ...
    def text(self, text: str) -> None: ...
    def end(self, name: str) -> None: ...


def text_blocks(source: Source, encoding: str) -> Iterator[str]:
    """The file's text, with any stray byte mended."""
    source.check_size(limits.MOST_BYTES_IN_MEMORY)
    with source.open() as raw, io.TextIOWrapper(raw, encoding, keeping_strays(encoding)) as file:
        block = file.read(_BLOCK).lstrip("\ufeff \t\r\n")
        while block:
            yield _NOT_XML.sub(
                " ", block if block.isascii() and "\0" not in block else mended(block)
            )
            block = file.read(_BLOCK)


def byte_blocks(file: IO[bytes]) -> Iterator[bytes]:
    return iter(lambda: file.read(_BLOCK), b"")


def read_xml(source: Source, blocks: Iterable[str | bytes], reader: XmlReader) -> None:
    """Give every tag and text to the reader, which may raise ValueError for one that is wrong."""
    depth = unparsed = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal depth, unparsed
        depth, unparsed = depth + 1, 0
        if depth > _DEEPEST:
            raise source.damaged()
        reader.start(name, attributes)

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        reader.end(name)

    def refuse_entity(*_: object) -> None:
        """An entity can stand for gigabytes of text, or for another file. No exporter uses one."""
        raise source.damaged()

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.text, refuse_entity
    try:
        for block in blocks:
            if (unparsed := unparsed + len(block)) > LONGEST_TAG:
                raise source.damaged()
            parser.Parse(block, False)
        parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, OverflowError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise source.damaged() from None  # the error could quote a cell


def how_many(attribute: str | None, least: int = 1) -> int:
    """A number of rows or columns. Raises ValueError for one that is too low to be so."""
    if (number := least if attribute is None else int(attribute)) < least:
        raise ValueError(number)
    return number
