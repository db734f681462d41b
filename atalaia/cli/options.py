"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Option

Home = Annotated[
    Path | None,
    Option(metavar="DIR", help="The city's folder. Default: ATALAIA_HOME, or the current folder."),
]
Port = Annotated[int, Option(metavar="N", help="The port to listen on; 0 takes any free one.")]
AreaKey = Annotated[
    str | None, Option(metavar="COLUMN", help="The polygons' column with the areas' names.")
]
Scheduler = Annotated[
    str | None,
    Option(metavar="ADDRESS", help="A Dask scheduler, or 'local'. Default: this computer's cores."),
]
DryRun = Annotated[
    bool, Option("--dry-run", help="Show how the file is understood, and change nothing.")
]
