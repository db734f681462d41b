"""atalaia areas"""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from atalaia.cli.options import Home
from atalaia.cli.terminal import say
from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message

if TYPE_CHECKING:
    from atalaia.workflows.one_area import ListedArea

areas = typer.Typer(help="See the city's areas, and change one of them.", no_args_is_help=True)


def _described(area: "ListedArea") -> str:
    facts = [] if area.key == area.name else [area.key]
    if area.is_retired:
        facts.append(_("retired, with {n} records by name only", n=area.records))
        is_placed = bool(area.counts_in)
        facts.append(
            _("they count in {area}", area=area.counts_in)
            if is_placed
            else _("they count for the city alone")
        )
    elif area.population is None:
        facts.append(_("no population"))
    else:
        facts.append(_("{n} residents", n=round(area.population)))
    if area.district:
        facts.append(_("district {name}", name=area.district))
    if area.former_names:
        facts.append(_("formerly {names}", names=", ".join(area.former_names)))
    return f"{area.name}  ({'; '.join(facts)})"


@areas.command("list")
def list_(home: Home = None) -> None:
    """List the areas, with their populations and districts, and then the retired ones."""
    from atalaia.workflows.one_area import list_areas

    found = sorted(list_areas(home), key=lambda one: one.is_retired)
    say(*[_described(one) for one in found] or [_("None yet.")])


@areas.command("set")
def set_(
    area: Annotated[str, typer.Argument(metavar="AREA", help="The area's key or name.")],
    name: Annotated[
        str | None, typer.Option(metavar="TEXT", help="Its new name. The old one still works.")
    ] = None,
    population: Annotated[
        str | None, typer.Option(metavar="N", help="Its residents, or '' for those of its tracts.")
    ] = None,
    district: Annotated[
        str | None, typer.Option(metavar="NAME", help="Its health district, or '' for none.")
    ] = None,
    counts_in: Annotated[
        str | None,
        typer.Option(metavar="AREA", help="Where a retired area's records count, or '' for none."),
    ] = None,
    home: Home = None,
) -> None:
    """Change an area's name, population or district, or place a retired area's records."""
    from atalaia.workflows.one_area import AreaEdit, set_area

    if population and not population.isdecimal():
        raise InputError(
            Message("cli.population_digits", "--population takes only digits, such as 12500.")
        )
    people = None if population is None else float(population or math.nan)
    edit = AreaEdit(name=name, population=people, district=district, counts_in=counts_in)
    say(_described(set_area(area, edit, home)))


def parse_moves(pairs: list[str] | None) -> dict[str, str | None]:
    """
    >>> parse_moves(["Centro=Centro Norte", "Porto="])
    {'Centro': 'Centro Norte', 'Porto': None}
    """
    moves: dict[str, str | None] = {}
    for pair in pairs or ():
        old, sign, new = map(str.strip, pair.partition("="))
        if not (old and sign) or old in moves:
            raise InputError(
                Message(
                    "cli.move_pair",
                    "--move takes each old area once, as OLD=NEW, or as OLD= for the city alone: "
                    "{pair}.",
                    pair=pair,
                )
            )
        moves[old] = new or None
    return moves
