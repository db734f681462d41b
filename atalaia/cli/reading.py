"""The options that say how to read a table, for every command that takes one."""

import functools
import inspect
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

from atalaia.cli.options import Command, declare_parameters, option_group
from atalaia.ingest.reading import BadRows, DateOrder, Decimal, Reading, parse_columns

_option = functools.partial(Option, rich_help_panel="Reading the file")

Columns = Annotated[
    list[str] | None,
    _option("--column", metavar="OURS=THEIRS", help="Name a column, as in area=NM_BAIRRO."),
]


def _reading(
    column: Columns = None,
    ignore: Annotated[
        list[str] | None, _option(metavar="COLUMN", help="Read the file without this column.")
    ] = None,
    profile: Annotated[
        str | None,
        _option(
            metavar="NAME|FILE",
            help="The system that exported it, or your own profile. Default: by its columns.",
        ),
    ] = None,
    case_values: Annotated[
        str | None, _option(metavar="A,B", help="The statuses that make a row a case.")
    ] = None,
    control_values: Annotated[
        str | None, _option(metavar="A,B", help="The statuses that make a row a control.")
    ] = None,
    municipality: Annotated[
        str | None, _option(metavar="CODE|NAME", help="Keep only its residents; or 'all'.")
    ] = None,
    aliases: Annotated[
        Path | None, _option(metavar="FILE", help="A table of alias (or postcode) and area.")
    ] = None,
    date_order: Annotated[
        DateOrder | None, _option(help="For dates such as 05/03/2020, if the file cannot show it.")
    ] = None,
    timezone: Annotated[
        str | None, _option(metavar="NAME", help="To turn times into days. Default: the city's.")
    ] = None,
    decimal: Annotated[
        Decimal | None, _option(help="For numbers such as 1.234, if the file cannot show it.")
    ] = None,
    encoding: Annotated[
        str | None, _option(metavar="NAME", help="If not UTF-8, UTF-16 or Windows-1252.")
    ] = None,
    bad_rows: Annotated[
        BadRows | None, _option(help="Stop at a faulty row, or list it and go on without it.")
    ] = None,
    running_totals: Annotated[
        bool, _option("--running-totals", help="The counts are cumulative: use their differences.")
    ] = False,
    accept: Annotated[
        list[str] | None, _option(metavar="CHECK", help="Skip a check that doubts a correct file.")
    ] = None,
    addresses: Annotated[
        Path | None,
        _option(metavar="FILE", help="Place rows by address: a CNEFE file, or a table like it."),
    ] = None,
) -> Reading:
    return Reading(
        columns=parse_columns(column),
        ignore=ignore or (),
        profile=profile,
        case_values=() if case_values is None else case_values.split(","),
        control_values=() if control_values is None else control_values.split(","),
        municipality=municipality,
        aliases=aliases,
        date_order=date_order,
        timezone=timezone,
        decimal=decimal,
        encoding=encoding,
        bad_rows=bad_rows,
        running_totals=running_totals,
        accept=accept or (),
        addresses=addresses,
    )


with_reading = option_group(_reading)

_DISEASE = inspect.Parameter(
    "disease",
    inspect.Parameter.POSITIONAL_OR_KEYWORD,
    default=None,
    annotation=Annotated[
        str | None, _option(metavar="NAME", help="Keep only this disease's rows, such as dengue.")
    ],
)


def with_case_reading(command: Command) -> Command:
    """As `with_reading`, with --disease too. The weekly commands have their own --disease."""

    @functools.wraps(command)
    def run(reading: Reading, *built: object, disease: str | None, **options: object) -> None:
        command(replace(reading, disease=disease), *built, **options)

    declare_parameters(run, [*inspect.signature(command).parameters.values(), _DISEASE])
    return with_reading(run)
