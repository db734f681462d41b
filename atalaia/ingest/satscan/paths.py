"""Finding the files that a parameter file names, though it was saved on another computer."""

import os
import re
import unicodedata
from datetime import date
from pathlib import Path, PureWindowsPath

from atalaia.core.errors import InputError
from atalaia.core.messages import Message

_DATE_PARTS = {"y": "{:%Y}", "m": "{.month}", "0m": "{:%m}", "d": "{.day}", "0d": "{:%d}"}
_DATE_MARK = re.compile(r"<(?:(?i:(y)(?:ear)?|(0?m)(?:onth)?|(0?d)(?:ay)?)|([aAbB]))>")


def with_date(name: str, today: date) -> str:
    """SaTScan lets a name hold parts of the day of the run.

    >>> with_date("<Year>-<0m>-<d> <b>.cas", date(2024, 3, 5))
    '2024-03-5 Mar.cas'
    """

    def part(mark: re.Match[str]) -> str:
        if mark[4]:
            return format(today, f"%{mark[4]}")
        return _DATE_PARTS[(mark[1] or mark[2] or mark[3]).lower()].format(today)

    return _DATE_MARK.sub(part, name)


def find_file(name: str, folder: Path) -> tuple[Path, bool] | None:
    """Find a file, and say whether it is exactly where `name` says.

    If it is not there, ever shorter ends of the path are tried inside `folder`, in any letter case.
    For "C:/study/data/a.cas" those are "study/data/a.cas", "data/a.cas" and "a.cas".
    """
    slashed = name.replace("\\", "/")
    exact = [folder / slashed]
    if "/" in slashed:
        # SaTScan starts a relative path from the current folder, if the path has a folder in it.
        exact.append(Path(slashed))
    for path in exact:
        if _is_file(path):
            return path, True
    windows = PureWindowsPath(name)
    parts = windows.parts[1:] if windows.anchor else windows.parts
    for first in range(len(parts)):
        paths = [folder]
        for part in parts[first:]:
            paths = [child for path in paths for child in _children(path, part)]
        if len(files := list(filter(_is_file, paths))) > 1:
            raise InputError(
                Message(
                    "satscan.names_differ_in_case",
                    "{first} and {second} differ only in letter case. Name one of them exactly.",
                    first=files[0],
                    second=files[1],
                )
            )
        if files:
            return files[0], False
    return None


def table_stem(results_file: str, prm: Path) -> str:
    r"""Only the name is taken from ResultsFile, and never its folder.

    >>> table_stem(r"C:\Users\ana\dengue.txt", Path("a.prm")), table_stem("..", Path("a.prm"))
    ('dengue', 'a')
    """
    stems = (PureWindowsPath(results_file).stem, prm.stem)
    safe = (re.sub(r"[^\w .-]", "_", stem).strip(". ")[:60] for stem in stems)
    return next(filter(None, safe), "results")


def _children(folder: Path, name: str) -> list[Path]:
    if os.path.lexists(folder / name):
        return [folder / name]
    try:
        return sorted(one for one in folder.iterdir() if _folded(one.name) == _folded(name))
    except OSError:
        return []


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (which, unlike Path's, never raises)
