"""atalaia import"""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from typer import Argument, Option

from atalaia.cli.areas import parse_moves
from atalaia.cli.options import DryRun, Home
from atalaia.cli.reading import with_case_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.errors import InputError
from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.ingest.reading import Reading
from atalaia.settings import DEFAULT_SOURCE

if TYPE_CHECKING:
    from atalaia.workflows.imports import Imported

_results = partial(Option, rich_help_panel="Results")


@with_case_reading
def import_(
    reading: Reading,
    kind: Annotated[
        Literal[
            "cases", "reports", "sites", "results", "population", "districts", "areas", "addresses"
        ],
        Argument(help="What the file holds."),
    ],
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="CSV, XLSX, XLS, ODS, DBF, DBC, Parquet or a map layer; or a zip."
        ),
    ],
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
    crs: Annotated[
        str | None,
        Option(metavar="EPSG", help="Of the x and y, or shapes, of residents or addresses."),
    ] = None,
    area_key: Annotated[
        str | None, Option(metavar="COLUMN", help="The column that identifies the areas.")
    ] = None,
    move: Annotated[
        list[str] | None,
        Option(metavar="OLD=NEW", help="The new area that an old area's records count in."),
    ] = None,
    district_key: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of districts. Default: district.")
    ] = None,
    plan: Annotated[
        str | None, _results(metavar="N|DIR", help="Its number or folder. Default: the latest.")
    ] = None,
    sensitivity: Annotated[float, _results(help="The share of the ill who test positive.")] = 1,
    specificity: Annotated[float, _results(help="The share of the well who test negative.")] = 1,
    out: Annotated[Path | None, _results(metavar="DIR", help="Write the evaluation here.")] = None,
    home: Home = None,
) -> None:
    """Load cases, reports, units, field results, residents, districts, areas or addresses."""
    if syndrome is not None and kind != "cases":
        raise InputError(Message("cli.syndrome_is_for_cases", "--syndrome is for cases."))
    if crs is not None and kind not in ("population", "addresses"):
        raise InputError(
            Message("cli.crs_is_for_population", "--crs is for population and addresses.")
        )
    if reading.addresses is not None and kind not in ("cases", "reports"):
        raise InputError(
            Message("cli.addresses_is_for_cases", "--addresses is for cases and reports.")
        )
    if district_key is not None and kind not in ("districts", "areas"):
        raise InputError(
            Message(
                "cli.district_key_is_for_districts", "--district-key is for districts and areas."
            )
        )
    if area_key is not None and kind not in ("population", "areas"):
        raise InputError(
            Message("cli.area_key_is_for_areas", "--area-key is for population and areas.")
        )
    if move and kind != "areas":
        raise InputError(Message("cli.move_is_for_areas", "--move is for areas."))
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
        say(judged.balance)
        if judged.plan.id:
            say(_("They are of plan {n:d}.", n=judged.plan.id))
        say("", *summarise_evaluation(judged.plan, judged.evaluation))
        _say_if_dry(dry_run, judged.understood)
        return
    if (plan, sensitivity, specificity, out) != (None, 1, 1, None):
        raise InputError(
            Message(
                "cli.options_are_for_results",
                "--plan, --sensitivity, --specificity and --out are for results.",
            )
        )
    if kind == "areas":
        from atalaia.workflows.new_areas import import_areas

        with progress_bar(_("Importing")):
            lines = import_areas(
                file,
                home,
                area_key=area_key,
                district_key=district_key,
                columns=reading.columns,
                moves=parse_moves(move),
                reading=reading,
                dry_run=dry_run,
            )
        say(*lines)
        _say_if_dry(dry_run, ())
        return
    with progress_bar(_("Importing")):
        from atalaia.workflows import addresses, districts, imports, populations

        loaders = {
            "cases": partial(imports.import_cases, source=source, syndrome=syndrome),
            "reports": partial(imports.import_reports, source=source),
            "sites": partial(imports.import_sites),
            "population": partial(populations.import_population, crs=crs, area_key=area_key),
            "districts": partial(districts.import_districts, district_key=district_key),
            "addresses": partial(addresses.import_addresses, crs=crs),
        }
        loaded = loaders[kind](file, home, dry_run=dry_run, reading=reading, refused=refused)
    if kind in ("cases", "reports", "sites"):
        say(_summary(kind, loaded))
    say(*filter(None, [loaded.counts_as]), loaded.balance, *loaded.notes)
    if loaded.refused_file:
        say(_("The refused rows are listed in {path}", path=loaded.refused_file))
    if loaded.waiting and not dry_run:
        say(_("`atalaia aliases list` shows the neighbourhoods that wait for an answer."))
    if loaded.load and kind in ("cases", "reports", "sites"):
        say(_("This is load {n:d}. `atalaia undo {n:d}` takes it back.", n=loaded.load))
    _say_if_dry(dry_run, loaded.understood)


def _summary(kind: str, loaded: "Imported") -> str:
    """What became of the rows. Only the count of new rows is given when it is 0."""
    counts = [_("{n} new", n=loaded.stored)]
    if loaded.corrected:
        counts.append(_("{n} corrected", n=loaded.corrected))
    if loaded.unchanged:
        counts.append(_("{n} repeated or already there", n=loaded.unchanged))
    if loaded.withdrawn:
        counts.append(_("{n} withdrawn", n=loaded.withdrawn))
    if loaded.not_found:
        counts.append(_("{n} to withdraw but NOT FOUND under this --source", n=loaded.not_found))
    if loaded.merged:
        counts.append(
            _("{n} merged with another row of the same id, or area and day", n=loaded.merged)
        )
    if loaded.over_limit:
        counts.append(_("{n} left out as a person's third report in a day", n=loaded.over_limit))
    listed = ", ".join(counts)
    sentences = {
        "cases": _("Read {n} rows of cases: {counts}.", n=loaded.read, counts=listed),
        "reports": _("Read {n} rows of reports: {counts}.", n=loaded.read, counts=listed),
        "sites": _("Read {n} rows of sites: {counts}.", n=loaded.read, counts=listed),
    }
    return sentences[kind]


def _say_if_dry(dry_run: bool, understood: tuple[str, ...]) -> None:
    if dry_run:
        say("", *understood, "", _("This was a dry run: nothing was stored."))
