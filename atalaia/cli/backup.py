"""atalaia backup, and atalaia restore"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atalaia.cli.options import Home
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _

File = Annotated[Path, Argument(metavar="FILE", help="The backup, a zip file.")]


def backup(file: File, home: Home = None) -> None:
    """Write the city's settings and database to one file."""
    with progress_bar(_("Backing up")):
        from atalaia.workflows.backup import backup_city

        backup_city(file, home)
    say(_("Wrote {file}. Restoring it needs the city's secret.key, which is not in it.", file=file))


def restore(
    file: File,
    key: Annotated[Path, Option(metavar="FILE", help="The copy of the city's secret.key.")],
    home: Home = None,
) -> None:
    """Make a city in a new folder from a backup."""
    with progress_bar(_("Restoring")):
        from atalaia.workflows.backup import restore_city

        to_do = restore_city(file, home, key=key)
    say(_("Restored {file}.", file=file), *to_do)
