"""atalaia simulate"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option, Typer

from atalaia.cli.basemap import with_basemap
from atalaia.cli.options import Scheduler
from atalaia.cli.reading import with_reading
from atalaia.cli.terminal import progress_bar, say
from atalaia.core.language import _
from atalaia.ingest.reading import Reading

if TYPE_CHECKING:
    from atalaia.report.risk.page import Found

simulate = Typer(no_args_is_help=True, help="Run epidemic scenarios.")

Scenario = Annotated[Path | None, Argument(metavar="[FILE.toml]", help="The scenario.")]
Out = Annotated[Path, Option(metavar="DIR", help="The folder for the tables and the report.")]


@simulate.command()
@with_basemap
@with_reading
def metapopulation(
    reading: Reading,
    out: Out,
    file: Scenario = None,
    example: Annotated[str | None, Option(metavar="NAME", help="continents or towns.")] = None,
    replicates: Annotated[int | None, Option(metavar="N", help="Default: the file's.")] = None,
    seed: Annotated[int | None, Option(metavar="N", help="Default: the file's.")] = None,
    scheduler: Scheduler = None,
) -> None:
    """The risk that an epidemic explodes across linked areas, under different measures."""
    with progress_bar(_("Simulating")) as progress:
        from atalaia.workflows.simulations.metapopulation import simulate_metapopulation

        found = simulate_metapopulation(
            file,
            example=example,
            out=out,
            replicates=replicates,
            seed=seed,
            reading=reading,
            scheduler=scheduler,
            progress=progress,
        )
    say_findings(found, out)


@simulate.command()
@with_basemap
@with_reading
def vaccination(
    reading: Reading,
    out: Out,
    file: Scenario = None,
    example: Annotated[
        str | None, Option(metavar="NAME", help="brazil, china, india, south-africa or usa.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Whom to vaccinate first, and the coverage that herd immunity needs."""
    with progress_bar(_("Simulating")) as progress:
        from atalaia.workflows.simulations.vaccination import simulate_vaccination

        found = simulate_vaccination(
            file, example=example, out=out, reading=reading, scheduler=scheduler, progress=progress
        )
    say_findings(found, out)


def say_findings(found: "Found", out: Path) -> None:
    from atalaia.report.risk.page import headlines

    notes = (_("Note: {note}", note=note) for note in found.notes)
    say(*headlines(found), *notes, "", _("Open the report: {path}", path=out / "report.html"))
