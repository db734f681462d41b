"""The option --language, which is added here to every command."""

import functools
import inspect
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from atalaia.cli.options import Command, declare_parameters
from atalaia.core.language import DEFAULT_LANGUAGE, check_language, speaking

HELP = "Such as en or pt. Default: ATALAIA_LANGUAGE, or the city's setting, or English."

_Language = Annotated[str | None, typer.Option(metavar="CODE", help=HELP)]


@dataclass
class LanguageChoice:
    """The language of one use of the program.

    `asked` was given before the command's name, or in the environment. `settled` is the language
    that the command ran in. It is kept so that an error is shown in that language too.
    """

    asked: str | None = None
    settled: str = DEFAULT_LANGUAGE


def add_language_option(app: typer.Typer) -> None:
    """Give the option to each command of the app, and to each command of its groups."""
    for command in app.registered_commands:
        if command.callback:
            command.callback = _with_language(command.callback)
    for group in app.registered_groups:
        if group.typer_instance:
            add_language_option(group.typer_instance)


def _with_language(command: Command) -> Command:
    @functools.wraps(command)
    def run(*, context: typer.Context, language: str | None, **options: object) -> None:
        choice = context.ensure_object(LanguageChoice)
        language = language or choice.asked or _usual_language(options)
        check_language(language)
        choice.settled = language
        with speaking(language), _city_weeks(options):
            command(**options)

    keyword = functools.partial(inspect.Parameter, kind=inspect.Parameter.KEYWORD_ONLY)
    added = [
        keyword("context", annotation=typer.Context),
        keyword("language", annotation=_Language, default=None),
    ]
    declare_parameters(run, [*inspect.signature(command).parameters.values(), *added])
    return run


def _city_weeks(options: dict[str, object]) -> AbstractContextManager[None]:
    """A command that takes --home names weeks as that city does."""
    if "home" not in options:
        return nullcontext()
    from atalaia.report.weeks import counting_weeks
    from atalaia.settings.language import city_week_system

    home = options["home"]
    return counting_weeks(city_week_system(home if isinstance(home, Path) else None))


def _usual_language(options: dict[str, object]) -> str:
    """A command that takes --home works on a city, and uses that city's language."""
    if "home" not in options:
        return DEFAULT_LANGUAGE
    from atalaia.settings.language import city_language

    home = options["home"]
    return city_language(home if isinstance(home, Path) else None) or DEFAULT_LANGUAGE
