"""How text is encoded, settled for the whole file without holding it in memory."""

import codecs
import re
from dataclasses import dataclass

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
_UTF8_LETTER = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x90-\xa6]")
_CONTROL = re.compile("[\0-\x08\x0e-\x19]")
_HOLE = "\0" * 1024  # as a download that was cut short leaves
_BLOCK = 1 << 20


@dataclass(frozen=True)
class _Survey:
    """What a file holds when it is read in one encoding."""

    lines: int
    strays: int
    others: int  # the characters beyond ASCII that were read
    is_text: bool

    @property
    def has_few_strays(self) -> bool:
        return self.strays <= max(2 + self.lines / 20, self.others)


def table_encoding(source: Source, given: str | None = None) -> str:
    """As `detect_encoding`, for a table, in which a few stray bytes spoil only their own cells.

    A file that mixes UTF-8 with Windows-1252 is taken as UTF-8, whose stray bytes are mended later.
    """
    if encoding := _evident(source, given):
        survey = _survey(source, encoding)
        if survey.is_text and (survey.has_few_strays or encoding == "utf-8-sig"):
            return encoding
        raise _not_as_given(source, given) if encoding == given else _unknown(source)
    if (survey := _survey(source, "utf-8")).is_text:
        if survey.others >= survey.strays or (survey.others and _has_utf8_letters(source)):
            return "utf-8"
        if _survey(source, WINDOWS, count_others=False).has_few_strays:
            return WINDOWS
    raise _unknown(source)


def is_mostly_utf8(source: Source, start: int) -> bool:
    """Whether, from this byte on, it has at least as many letters in UTF-8 as stray bytes."""
    survey = _survey(source, "utf-8", start)
    return survey.others >= survey.strays


def keeping_strays(encoding: str) -> str:
    """The error handler that turns what is not text in this encoding into lone surrogates."""
    is_wide = codecs.lookup(encoding).name.startswith(("utf-16", "utf-32"))
    return "surrogatepass" if is_wide else "surrogateescape"


def detect_encoding(source: Source, given: str | None = None) -> str:
    """The marked encoding, or else the one given, UTF-16 by its zeros, UTF-8, or Windows-1252."""
    evident = _evident(source, given)
    for encoding in [evident] if evident else ["utf-8", WINDOWS]:
        if _decodes(source, encoding, guessed=encoding != given):
            return encoding
    raise _not_as_given(source, given) if given and evident == given else _unknown(source)


def _decodes(source: Source, encoding: str, guessed: bool) -> bool:
    """Whether it is all text in this encoding."""
    decoder = codecs.getincrementaldecoder(encoding)()
    with source.open() as file:
        try:
            while block := file.read(_BLOCK):
                if "\0" in decoder.decode(block):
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


def _evident(source: Source, given: str | None) -> str | None:
    """The marked encoding, or else the one given, or else UTF-16 by its zeros."""
    start = source.start[:200]
    if known := next((name for mark, name in _MARKS if start.startswith(mark)), given):
        return known
    if start.count(0) > len(start) / 3 and start.count(b"\0\0\0") < len(start) / 20:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return None


def _survey(source: Source, encoding: str, start: int = 0, count_others: bool = True) -> _Survey:
    decoder = codecs.getincrementaldecoder(encoding)(keeping_strays(encoding))
    lines = strays = others = 0
    is_text = True
    with source.open() as file:
        file.read(start)
        try:
            text = decoder.decode(file.read(_BLOCK))
            first_line = re.split("[\r\n]", text[:4096], maxsplit=1)[0]
            is_text = "\0" not in first_line and len(set(_CONTROL.findall(text[:4096]))) < 6
            while text and (is_text or start):
                is_text &= "\0" not in text or _HOLE not in text
                lines += text.count("\n")
                if not text.isascii():
                    read = len(text.encode("utf-8", "ignore").decode())
                    strays += len(text) - read
                    others += count_others * (read - len(text.encode("ascii", "ignore")))
                block = file.read(_BLOCK)
                text = decoder.decode(block, final=not block)
            decoder.decode(b"", final=True)
        except UnicodeError:
            is_text = False
    return _Survey(lines, strays, others, is_text)


def _has_utf8_letters(source: Source) -> bool:
    with source.open() as file:
        return any(map(_UTF8_LETTER.search, iter(lambda: file.read(_BLOCK), b"")))


def _not_as_given(source: Source, given: str | None) -> InputError:
    return InputError(
        Message(
            "encodings.not_as_given",
            "{source}: it is not in {given}. Check --encoding.",
            source=source.name,
            given=given,
        )
    )


def _unknown(source: Source) -> InputError:
    return InputError(
        Message(
            "encodings.unknown",
            "{source}: this is not a text table that can be read. Save it as CSV UTF-8, or give "
            "--encoding.",
            source=source.name,
        )
    )
