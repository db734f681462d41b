"""atalaia nne"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from atalaia.cli.basemap import with_basemap
from atalaia.cli.options import AreaKey
from atalaia.cli.reading import with_reading
from atalaia.cli.simulate import Out, say_findings
from atalaia.ingest.reading import Reading
from atalaia.sim.nne import Exclusion, Interval


@with_basemap
@with_reading
def nne(
    reading: Reading,
    table: Annotated[Path, Argument(help="With area, prevalence, and perhaps low and high.")],
    out: Out,
    areas: Annotated[Path | None, Option(metavar="FILE", help="Polygons, for a map.")] = None,
    area_key: AreaKey = None,
    variant_factor: Annotated[
        float, Option(help="Transmissibility over the wild type's. The default is Delta's.")
    ] = Exclusion.variant_factor,
    interval: Annotated[
        Interval | None,
        Option(help="For low and high. Default: prevalence where it has limits, or attack-rate."),
    ] = None,
    days: Annotated[int, Option(help="A period to give the NNE over too.")] = Exclusion.days,
    vaccinated: Annotated[float, Option(help="The share fully vaccinated.")] = 0,
    recovered: Annotated[float, Option(help="The share with natural immunity.")] = 0,
    vaccine_reduction: Annotated[
        float, Option(help="Of the attack rate, for a vaccinated contact.")
    ] = Exclusion.vaccine_reduction,
    recovery_reduction: Annotated[
        float, Option(help="For a contact with natural immunity.")
    ] = Exclusion.recovery_reduction,
    index_reduction: Annotated[
        float, Option(help="For a case with natural immunity.")
    ] = Exclusion.index_reduction,
) -> None:
    """The number of unvaccinated people needed to exclude, to prevent one transmission."""
    exclusion = Exclusion(
        variant_factor=variant_factor,
        vaccinated=vaccinated,
        recovered=recovered,
        vaccine_reduction=vaccine_reduction,
        recovery_reduction=recovery_reduction,
        index_reduction=index_reduction,
        interval=interval,
        days=days,
    )
    from atalaia.workflows.simulations.nne import nne_table

    found = nne_table(table, exclusion, areas=areas, area_key=area_key, reading=reading, out=out)
    say_findings(found, out)
