"""atalaia aliases"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from atalaia.cli.options import Home
from atalaia.cli.terminal import say
from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message

if TYPE_CHECKING:
    from atalaia.workflows.aliases import Aliases, Spelling

aliases = typer.Typer(help="Say what misspelt neighbourhoods mean.", no_args_is_help=True)

Text = Annotated[
    str | None, typer.Argument(metavar="SPELLING", help="The neighbourhood as the files spell it.")
]
Number = Annotated[
    int | None,
    typer.Option(metavar="N", help="In place of the spelling, its number in `aliases list`."),
]


@aliases.command("list")
def list_(home: Home = None) -> None:
    """List the spellings that wait for an answer, and the remembered aliases."""
    every = _aliases(home).spellings()
    say(*[_described(one) for one in every if one.rows or one.is_answered] or [_("None yet.")])


@aliases.command()
def add(
    spelling: Text = None,
    area: Annotated[str | None, typer.Option(metavar="NAME", help="The area it means.")] = None,
    outside: Annotated[bool, typer.Option("--outside", help="It is outside the city.")] = False,
    number: Number = None,
    home: Home = None,
) -> None:
    """Remember what a spelling means, and place the rows that wait for it."""
    if outside == (area is not None):
        raise InputError(Message("aliases.area_or_outside", "Give either --area or --outside."))
    say(_described(_aliases(home).add(_which(spelling, number), area)))


@aliases.command()
def remove(spelling: Text = None, number: Number = None, home: Home = None) -> None:
    """Take an alias back, with the rows that it placed. They wait again."""
    say(_described(_aliases(home).remove(_which(spelling, number))))


def _aliases(home: Path | None) -> "Aliases":
    from atalaia.workflows.aliases import Aliases

    return Aliases(home)


def _which(spelling: str | None, number: int | None) -> str | int:
    given = [one for one in (spelling, number) if one is not None]
    if len(given) != 1:
        raise InputError(Message("aliases.text_or_number", "Give either the spelling or --number."))
    return given[0]


def _described(one: "Spelling") -> str:
    name = one.text or _("Spelling {n:d}", n=one.number)
    if one.area:
        said = _(
            "“{spelling}” now means {area}. Rows placed: {n}.",
            spelling=name,
            area=one.area,
            n=one.rows,
        )
    elif one.is_answered:
        said = _("“{spelling}” is outside the city. Rows left out: {n}.", spelling=name, n=one.rows)
    else:
        said = _("“{spelling}” has no answer. Rows waiting: {n}.", spelling=name, n=one.rows)
        if one.example_file:
            example = _("One is row {row} of {file}.", row=one.example_row, file=one.example_file)
            said += f" {example}"
        if one.suggestions:
            said += " " + _("Did you mean {names}?", names=" / ".join(one.suggestions))
    return f"{one.number:>4}  {said}"
