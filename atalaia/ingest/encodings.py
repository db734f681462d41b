"""How a text file is encoded, settled for the whole file without holding it in memory."""

import codecs
import re
from pathlib import Path

from atalaia.errors import InputError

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


def detect_encoding(path: Path) -> str:
    """The marked encoding, or else UTF-16 by its zeros, UTF-8, or Windows-1252."""
    with path.open("rb") as file:
        start = file.read(200)
    encodings = [name for mark, name in _MARKS if start.startswith(mark)][:1]
    if not encodings and start.count(0) > len(start) / 3:
        encodings = ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", WINDOWS]:
        if _decodes(path, encoding):
            return encoding
    raise InputError(f"{path}: this is not a text table that can be read. Save it as CSV UTF-8.")


def _decodes(path: Path, encoding: str) -> bool:
    decoder = codecs.getincrementaldecoder(encoding)()
    with path.open("rb") as file:
        try:
            while block := file.read(_BLOCK):
                if "\0" in decoder.decode(block):
                    return False
                if encoding == WINDOWS and _UTF8_ACCENT.search(block):
                    raise InputError(f"{path}: it mixes two encodings. Save it again as CSV UTF-8.")
            decoder.decode(b"", final=True)
        except UnicodeError:
            return False
    return True
