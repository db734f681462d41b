"""A city's language, read quickly, before a command loads anything else."""

import os
import tomllib
from pathlib import Path

from atalaia.core.language import languages

SETTINGS_FILE = "atalaia.toml"


def city_folder(folder: str | os.PathLike[str] | None) -> Path:
    """The folder given, or else ATALAIA_HOME, or else the current one."""
    return Path(folder or os.environ.get("ATALAIA_HOME") or ".").absolute()


def city_language(folder: str | os.PathLike[str] | None) -> str | None:
    """The language that the city's settings name, or None if that cannot be told.

    A fault in the settings is not reported here. The command reports it when it reads them whole.
    """
    try:
        text = (city_folder(folder) / SETTINGS_FILE).read_text("utf-8-sig")
        language = tomllib.loads(text).get("language")
    except (OSError, ValueError, RecursionError):
        return None
    return language if isinstance(language, str) and language in languages() else None
