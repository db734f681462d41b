"""The options that choose the streets of a map, for every command that draws one from files."""

import functools
import inspect
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import Command, declare_parameters, option_group

_option = functools.partial(Option, rich_help_panel="The map's streets")
_Choice = tuple[str | None, Path | None, str]


def _choice(
    map_tiles: Annotated[
        str | None, _option(metavar="ADDRESS", help="A tile server's address, with {z}/{x}/{y}.")
    ] = None,
    map_streets: Annotated[
        Path | None, _option(metavar="FILE", help="A layer of lines, drawn with no network.")
    ] = None,
    map_credit: Annotated[
        str | None, _option(metavar="TEXT", help="Whom the map credits for the tiles or streets.")
    ] = None,
) -> _Choice:
    return map_tiles, map_streets, map_credit or ""


def with_basemap(command: Command) -> Command:
    """Give a command the options. They are in force while it runs, so it need not pass them on."""

    @functools.wraps(command)
    def run(choice: _Choice, **options: object) -> None:
        tiles, streets, credit = choice
        if not (tiles or streets):
            command(**options)
            return
        from atalaia.workflows.basemaps import using_basemap

        with using_basemap(tiles=tiles, streets=streets, credit=credit):
            command(**options)

    first = inspect.Parameter("choice", inspect.Parameter.POSITIONAL_ONLY)
    declare_parameters(run, [first, *inspect.signature(command).parameters.values()])
    return option_group(_choice)(run)
