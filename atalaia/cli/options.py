"""Options that several commands take."""

import functools
import inspect
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Annotated

from typer import Option

Command = Callable[..., None]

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


def day_option(help: str, rich_help_panel: str | None = None) -> object:
    """An option that takes a day. Typer gives it as a datetime, for `as_day`."""
    return Option(metavar="DAY", formats=["%Y-%m-%d"], help=help, rich_help_panel=rich_help_panel)


def as_day(moment: datetime | None) -> date | None:
    return moment.date() if moment else None


def option_group(build: Callable[..., object]) -> Callable[[Command], Command]:
    """Give commands the options of `build`, whose result reaches them as their first argument."""
    shared = inspect.signature(build).parameters

    def add_to(command: Command) -> Command:
        @functools.wraps(command)
        def run(*built: object, **options: object) -> None:
            command(build(**{name: options.pop(name) for name in shared}), *built, **options)

        _, *own = inspect.signature(command).parameters.values()
        declare_parameters(run, [*own, *shared.values()])
        return run

    return add_to


def declare_parameters(command: Command, parameters: list[inspect.Parameter]) -> None:
    """Typer makes a command's options from its signature and its annotations, so set both."""
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {one.name: one.annotation for one in parameters}
