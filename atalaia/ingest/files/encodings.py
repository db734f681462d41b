"""How text is encoded, settled for the whole file without holding it in memory."""

import codecs
import re

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.ingest.files.source import Source

WINDOWS = "cp1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_ACCENT = re.compile(rb"\xc3[\xa0-\xbc]")
_BLOCK = 1 << 20


def detect_encoding(source: Source, given: str | None = None) -> str:
    """The marked encoding, or else the one given, UTF-16 by its zeros, UTF-8, or Windows-1252."""
    with source.open() as file:
        start = file.read(200)
    encodings = [name for mark, name in _MARKS if start.startswith(mark)][:1]
    if not encodings and given:
        if not decodes(source, given):
            raise InputError(
                Message(
                    "encodings.not_as_given",
                    "{source}: it is not in {given}. Check --encoding.",
                    source=source.name,
                    given=given,
                )
            )
        return given
    if not encodings and start.count(0) > len(start) / 3:
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", WINDOWS]:
        if decodes(source, encoding, guessed=True):
            return encoding
    raise InputError(
        Message(
            "encodings.unknown",
            "{source}: this is not a text table that can be read. Save it as CSV UTF-8, or give "
            "--encoding.",
            source=source.name,
        )
    )


def decodes(source: Source, encoding: str, guessed: bool = False, padded_from: int = 0) -> bool:
    """Whether it is all text in this encoding. From `padded_from` on, it may have zero bytes."""
    decoder = codecs.getincrementaldecoder(encoding)()
    with source.open() as file:
        file.read(padded_from)
        try:
            while block := file.read(_BLOCK):
                if "\0" in decoder.decode(block) and not padded_from:
                    return False
                if guessed and encoding == WINDOWS and _UTF8_ACCENT.search(block):
                    raise InputError(
                        Message(
                            "encodings.mixed",
                            "{source}: it mixes two encodings. Save it again as CSV UTF-8, or "
                            "give --encoding cp1252.",
                            source=source.name,
                        )
                    )
            decoder.decode(b"", final=True)
        except UnicodeError:
            return False
    return True


def guess_warning(encoding: str, given: str | None) -> tuple[Message, ...]:
    """A warning if Windows-1252 was guessed, since nothing in a file proves its code page."""
    if encoding != WINDOWS or given:
        return ()
    return (
        Message(
            "encodings.guessed",
            "The file is not UTF-8 and was read as Windows-1252: check the accents in names.",
        ),
    )
