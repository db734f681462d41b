"""atalaia loads, and atalaia undo"""

import sys
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from atalaia.cli.options import Home
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _, shown

if TYPE_CHECKING:
    from atalaia.store.loads import Load


def loads(
    limit: Annotated[int, Option(metavar="N", min=1, max=10**9, help="How many to list.")] = 20,
    home: Home = None,
) -> None:
    """List the loads, the latest first, with the numbers that `undo` takes."""
    from atalaia.workflows.loads import list_loads

    found = list_loads(home, limit=limit)
    say(*[line for one in found for line in _described(one)] or [_("None yet.")])


def undo(
    load: Annotated[
        int | None, Argument(metavar="[LOAD]", help="The load's number. Default: the latest.")
    ] = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Say what would change, and change nothing.")
    ] = False,
    yes: Annotated[bool, Option("--yes", help="Do not ask first, even on a terminal.")] = False,
    home: Home = None,
) -> None:
    """Take back a load, and restore the records that it replaced."""
    from atalaia.workflows.loads import undo_load

    asks = not (yes or dry_run) and sys.stdin is not None and sys.stdin.isatty()
    with progress_bar(_("Undoing")):
        done = undo_load(load, home, dry_run=dry_run or asks)
    say(*_described(done.load), *done.changes)
    if dry_run:
        say(_("This was a dry run: nothing was changed."))
        return
    if asks:
        say(_("Undo it? Type y for yes."))
        if sys.stdin.readline().strip().lower() not in ("y", "yes", "s", "sim"):
            say(_("Nothing was changed."))
            return
        with progress_bar(_("Undoing")):
            done = undo_load(done.load.id, home)
    say(_("Load {n:d} has been undone.", n=done.load.id))


def _described(load: "Load") -> list[str]:
    from atalaia.report.load_text import kind_names

    heading = _(
        "Load {n:d}: {name} ({kind}), by {who} on {at}",
        n=load.id,
        name=load.name or _("Typed in"),
        kind=kind_names().get(load.kind, load.kind),
        who=load.who,
        at=load.at.astimezone(),
    )
    lines = [heading, f"  {shown(load.summary)}"]
    if load.undone_at is not None:
        undone = _("Undone by {who} on {at}.", who=load.undone_by, at=load.undone_at.astimezone())
        lines.append(f"  {undone}")
    return lines
