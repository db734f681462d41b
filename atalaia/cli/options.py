"""Options that several commands take."""

import functools
import inspect
from collections.abc import Callable
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Any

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


def day_option(*names: str, **options: Any) -> Any:
    """An option that takes a day. Typer gives it as a datetime, for `as_day`."""
    return Option(*names, metavar="DAY", formats=["%Y-%m-%d"], **options)


def as_day(moment: datetime | None) -> date | None:
    return moment.date() if moment else None


def option_group(build: Callable[..., Any]) -> Callable[[Command], Command]:
    """Give commands the options of `build`, whose result reaches them as their first argument."""
    shared = inspect.signature(build).parameters

    def add_to(command: Command) -> Command:
        @functools.wraps(command)
        def run(*built: Any, **options: Any) -> None:
            command(build(**{name: options.pop(name) for name in shared}), *built, **options)

        _, *own = inspect.signature(command).parameters.values()
        run.__signature__ = inspect.Signature([*own, *shared.values()])  # type: ignore[attr-defined]
        run.__annotations__ = command.__annotations__ | build.__annotations__
        return run

    return add_to
