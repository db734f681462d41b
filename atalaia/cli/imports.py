"""atalaia import"""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from atalaia.cli.options import Home
from atalaia.cli.terminal import progress_bar, say
from atalaia.settings import DEFAULT_SOURCE

_COUNTS = {
    "corrected": "corrected an earlier case",
    "unchanged": "repeated or already there",
    "withdrawn": "withdrawn",
    "not_found": "to withdraw but NOT FOUND under this --source",
    "merged": "merged with another row of the same id, or area and day",
    "over_limit": "left out as a person's third report in a day",
}


def import_(
    kind: Annotated[Literal["cases", "reports"], Argument(help="What the file holds.")],
    file: Annotated[Path, Argument(metavar="FILE", help="A CSV file.")],
    dry_run: Annotated[bool, Option("--dry-run", help="Count, and store nothing.")] = False,
    source: Annotated[
        str, Option(metavar="NAME", help="Whose ids these are. A feed's name shares its ids.")
    ] = DEFAULT_SOURCE,
    home: Home = None,
) -> None:
    """Load official cases, or a partner app's reports. Loading a file twice changes nothing."""
    with progress_bar("Importing"):
        from atalaia.service.imports import import_cases, import_reports

        load = import_cases if kind == "cases" else import_reports
        loaded = load(file, home, source=source, dry_run=dry_run)
    others = [f", {n:,} {words}" for name, words in _COUNTS.items() if (n := getattr(loaded, name))]
    say(f"Read {loaded.read:,} rows of {kind}: {loaded.stored:,} new{''.join(others)}.")
    say(*loaded.notes)
    if dry_run:
        say("This was a dry run: nothing was stored.")
