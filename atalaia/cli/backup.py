"""atalaia backup, and atalaia restore"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atalaia.cli.options import Home
from atalaia.cli.terminal import progress_bar, say

File = Annotated[Path, Argument(metavar="FILE", help="The backup, a zip file.")]


def backup(file: File, home: Home = None) -> None:
    """Write the city's settings and database to one file."""
    with progress_bar("Backing up"):
        from atalaia.workflows.backup import backup_city

        backup_city(file, home)
    say(f"Wrote {file}. Restoring it needs the city's secret.key, which is not in it.")


def restore(
    file: File,
    key: Annotated[Path, Option(metavar="FILE", help="The copy of the city's secret.key.")],
    home: Home = None,
) -> None:
    """Make a city in a new folder from a backup."""
    with progress_bar("Restoring"):
        from atalaia.workflows.backup import restore_city

        restore_city(file, home, key=key)
    say(f"Restored {file}.")
