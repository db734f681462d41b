"""atalaia settings"""

import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated

import typer

from atalaia.cli.options import Home
from atalaia.cli.terminal import say
from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message

settings = typer.Typer(help="Change a city's settings, with a check.", no_args_is_help=True)


@settings.command("set")
def set_settings(
    pairs: Annotated[list[str], typer.Argument(metavar="KEY=VALUE...")], home: Home = None
) -> None:
    """Save settings together, such as nightly.window_days=21 'nightly.watch=["dengue"]'."""
    _change(home, dict(map(read_pair, pairs)))


@settings.command("unset")
def unset_settings(
    keys: Annotated[list[str], typer.Argument(metavar="KEY...")], home: Home = None
) -> None:
    """Take settings back to their defaults."""
    _change(home, dict.fromkeys(keys))


def read_pair(pair: str) -> tuple[str, object]:
    """A value is written as in the file, but a text needs no quotes.

    >>> read_pair("nightly.window_days=21"), read_pair("name=São Paulo")
    (('nightly.window_days', 21), ('name', 'São Paulo'))
    """
    key, equals, text = (part.strip() for part in pair.partition("="))
    if not equals:
        raise InputError(
            Message("settings.not_a_pair", "Write each setting as KEY=VALUE, such as language=pt.")
        )
    try:
        return key, tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return key, text


def _change(folder: Path | None, changes: Mapping[str, object]) -> None:
    from atalaia.settings.home import Home as CityHome
    from atalaia.workflows.change_settings import change_settings
    from atalaia.workflows.city import open_city

    with open_city(CityHome.find(folder)) as city:
        lines = change_settings(city, changes)
    if lines:
        say(*lines, _("If the service is running, restart it or confirm on its Settings page."))
    else:
        say(_("Nothing changed."))
