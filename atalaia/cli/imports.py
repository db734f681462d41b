"""atalaia import"""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from typer import Argument, Option

from atalaia.cli.options import DryRun, Home
from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.errors import InputError
from atalaia.ingest.reading import Reading
from atalaia.settings import DEFAULT_SOURCE

_results = partial(Option, rich_help_panel="Results")
_COUNTS = {
    "corrected": "corrected",
    "unchanged": "repeated or already there",
    "withdrawn": "withdrawn",
    "not_found": "to withdraw but NOT FOUND under this --source",
    "merged": "merged with another row of the same id, or area and day",
    "over_limit": "left out as a person's third report in a day",
}


@with_reading
def import_(
    reading: Reading,
    kind: Annotated[
        Literal["cases", "reports", "sites", "results"], Argument(help="What the file holds.")
    ],
    file: Annotated[Path, Argument(metavar="FILE", help="CSV, XLSX, DBF or Parquet; or a zip.")],
    dry_run: DryRun = False,
    source: Annotated[
        str, Option(metavar="NAME", help="Whose ids these are. A feed's name shares its ids.")
    ] = DEFAULT_SOURCE,
    syndrome: Annotated[
        str | None, Option(metavar="NAME", help="The case definition that these cases are of.")
    ] = None,
    refused: Annotated[
        Path | None,
        Option(metavar="FILE", help="Where to list refused rows. Default: in the city's folder."),
    ] = None,
    plan: Annotated[
        str | None, _results(metavar="N|DIR", help="Its number or folder. Default: the latest.")
    ] = None,
    sensitivity: Annotated[float, _results(help="The share of the ill who test positive.")] = 1,
    specificity: Annotated[float, _results(help="The share of the well who test negative.")] = 1,
    out: Annotated[Path | None, _results(metavar="DIR", help="Write the evaluation here.")] = None,
    home: Home = None,
) -> None:
    """Load official cases, a partner app's reports, health units, or a plan's field results."""
    if syndrome is not None and kind != "cases":
        raise InputError("--syndrome is for cases.")
    if kind == "results":
        from atalaia.report.plan.wording import summarise_evaluation
        from atalaia.workflows.planning import import_results

        judged = import_results(
            file,
            home,
            plan=int(plan) if plan and plan.isdecimal() else plan,
            sensitivity=sensitivity,
            specificity=specificity,
            dry_run=dry_run,
            reading=reading,
            out=out,
        )
        say(judged.balance, *[f"They are of plan {judged.plan.id}."] * bool(judged.plan.id), "")
        say(*summarise_evaluation(judged.plan, judged.evaluation))
        _say_if_dry(dry_run, judged.understood)
        return
    if (plan, sensitivity, specificity, out) != (None, 1, 1, None):
        raise InputError("--plan, --sensitivity, --specificity and --out are for results.")
    options: dict[str, Any] = {"dry_run": dry_run, "reading": reading, "refused": refused}
    with progress_bar("Importing"):
        from atalaia.workflows import imports

        if kind == "cases":
            loaded = imports.import_cases(file, home, source=source, syndrome=syndrome, **options)
        elif kind == "reports":
            loaded = imports.import_reports(file, home, source=source, **options)
        else:
            loaded = imports.import_sites(file, home, **options)
    others = [f", {n:,} {words}" for name, words in _COUNTS.items() if (n := getattr(loaded, name))]
    say(f"Read {loaded.read:,} rows of {kind}: {loaded.stored:,} new{''.join(others)}.")
    say(loaded.balance, *loaded.notes)
    if loaded.refused_file:
        say(f"The refused rows are listed in {loaded.refused_file}")
    _say_if_dry(dry_run, loaded.understood)


def _say_if_dry(dry_run: bool, understood: tuple[str, ...]) -> None:
    if dry_run:
        say("", *understood, "", "This was a dry run: nothing was stored.")
