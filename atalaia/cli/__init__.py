"""The `atalaia` command: one thin module for each subcommand."""

import atexit
import gc
import os
import sys
from typing import Annotated

import typer

from atalaia._version import __version__
from atalaia.cli import (
    access,
    aliases,
    areas,
    backtest,
    backup,
    clusters,
    demo,
    forecast,
    imports,
    init,
    loads,
    nne,
    nowcast,
    plan,
    publish,
    replay,
    run,
    satscan,
    scan,
    serve,
    settings,
    simulate,
    sites,
    situation,
    trends,
)
from atalaia.cli.language import HELP, LanguageChoice, add_language_option
from atalaia.cli.stopping import stoppable
from atalaia.cli.terminal import say
from atalaia.core.errors import AtalaiaError, is_disk_full, message_of, no_room
from atalaia.core.language import _, speaking

# A traceback's local variables could hold someone's position.
app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
app.command()(scan.scan)
app.command()(satscan.satscan)
app.command()(situation.situation)
app.command()(nowcast.nowcast)
app.command()(forecast.forecast)
app.command()(demo.demo)
app.command()(init.init)
app.command("import")(imports.import_)
app.command()(loads.loads)
app.command()(loads.undo)
app.command()(run.run)
app.command()(replay.replay)
app.command()(plan.plan)
app.command()(backtest.backtest)
app.add_typer(aliases.aliases, name="aliases")
app.add_typer(sites.sites, name="sites")
app.add_typer(areas.areas, name="areas")
app.command()(trends.trends)
app.add_typer(simulate.simulate, name="simulate")
app.command()(nne.nne)
app.command()(serve.serve)
app.command()(publish.publish)
app.add_typer(clusters.clusters, name="clusters")
app.add_typer(clusters.alerts, name="alerts")
app.add_typer(settings.settings, name="settings")
app.add_typer(access.staff, name="staff")
app.add_typer(access.feed, name="feed")
app.command()(backup.backup)
app.command()(backup.restore)
add_language_option(app)


def _show_version(asked: bool) -> None:
    if asked:
        say(f"atalaia {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
    language: Annotated[
        str | None,
        typer.Option(metavar="CODE", envvar="ATALAIA_LANGUAGE", show_envvar=False, help=HELP),
    ] = None,
) -> None:
    """Find clusters of disease, and map where to test first."""
    context.ensure_object(LanguageChoice).asked = language


def main() -> None:
    """Run a command. An error that the user can put right is one line, not a traceback."""
    # Nothing here multiplies large matrices, and idle BLAS threads spin while we start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make a million lasting objects as they load. Searching those for garbage over
    # and over, and once more on the way out, would take a third of a short command's time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    choice = LanguageChoice()
    try:
        with stoppable():
            app(prog_name="atalaia", obj=choice)
    except AtalaiaError as error:
        with speaking(choice.settled):
            say(_("Error: {problem}", problem=message_of(error)), error=True)
        sys.exit(1)
    except OSError as error:
        if error.filename is None and not is_disk_full(error):
            raise
        with speaking(choice.settled):
            problem = f"{error.filename}: {_system_reason(str(error.strerror))}."
            if is_disk_full(error):
                problem = no_room(error.filename)
                _drop_unwritten_output()
            say(_("Error: {problem}", problem=problem), error=True)
        sys.exit(1)


def _drop_unwritten_output() -> None:
    """Where the output goes to the full disk, Python would try it again on the way out."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _system_reason(english: str) -> str:
    """The operating system gives its reasons in English. The commonest ones are translated."""
    reasons = {
        "No such file or directory": _("No such file or directory"),
        "Permission denied": _("Permission denied"),
        "Is a directory": _("Is a directory"),
        "Not a directory": _("Not a directory"),
        "File exists": _("File exists"),
        "Read-only file system": _("Read-only file system"),
    }
    return reasons.get(english, english)
