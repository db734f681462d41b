"""A city's language and week system, read quickly, before a command loads anything else."""

import os
import tomllib
from pathlib import Path

from atalaia.core.language import languages
from atalaia.core.weeks import WeekSystem

SETTINGS_FILE = "atalaia.toml"


def city_folder(folder: str | os.PathLike[str] | None) -> Path:
    """The folder given, or else ATALAIA_HOME, or else the current one."""
    return Path(folder or os.environ.get("ATALAIA_HOME") or ".").absolute()


def city_language(folder: str | os.PathLike[str] | None) -> str | None:
    """The language that the city's settings name, or None if that cannot be told.

    A fault in the settings is not reported here. The command reports it when it reads them whole.
    """
    language = _unchecked_settings(folder).get("language")
    return language if isinstance(language, str) and language in languages() else None


def city_week_system(folder: str | os.PathLike[str] | None) -> WeekSystem:
    weekly = _unchecked_settings(folder).get("weekly")
    return "iso" if isinstance(weekly, dict) and weekly.get("weeks") == "iso" else "epidemiological"


def _unchecked_settings(folder: str | os.PathLike[str] | None) -> dict[str, object]:
    try:
        return tomllib.loads((city_folder(folder) / SETTINGS_FILE).read_text("utf-8-sig"))
    except (OSError, ValueError, RecursionError):
        return {}
