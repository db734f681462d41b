"""What every plan takes beside its findings: sites, streets and earlier results."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import shapely

from atalaia.core.errors import InputError
from atalaia.core.messages import Message, joined
from atalaia.core.types import Shapes
from atalaia.geo.territory import Territory
from atalaia.ingest.files.tables import read_table
from atalaia.ingest.places.area_names import AreaNames
from atalaia.ingest.places.gazetteer import Gazetteer
from atalaia.ingest.reading import File, Reading
from atalaia.ingest.records.sites import SITE_COLUMNS, read_sites
from atalaia.ingest.table import check_enough, read_valid_rows
from atalaia.plan.evaluation import as_evidence
from atalaia.plan.model import Plan, Site
from atalaia.plan.options import Planning
from atalaia.plan.positivity import Evidence
from atalaia.plan.reach import Walks
from atalaia.report.plan import files as plan_files


def sites_from_file(
    file: File | None, reading: Reading | None, region: Shapes, on_earth: bool = True
) -> tuple[Sequence[Site] | None, tuple[str, ...]]:
    """The sites in a file, and what the reader should know of it."""
    if file is None:
        return None, ()
    table = read_table(file, reading, SITE_COLUMNS)
    if not table.account.read:
        table.fail(
            Message(
                "planning.no_sites",
                "it lists no sites. Add some, or leave --sites out for meeting points.",
            )
        )
    if not on_earth:
        table.fail(
            Message(
                "planning.sites_on_plane",
                "sites have lon and lat, and this scan is on a plain plane.",
            )
        )
    territory = Territory(shapely.GeometryCollection(region.tolist()).convex_hull, None, None)
    names = AreaNames(Gazetteer([], []), None, "")
    units = read_valid_rows(
        table, lambda part: read_sites(part, territory, names), table.reading.bad_rows != "stop"
    )
    check_enough(table)
    return units, (
        Message("planning.site_rows", "Sites. {balance}", balance=table.account.balance()),
        *table.account.reasons(),
        *table.account.warnings,
    )


def walks_along(streets: File | None, planning: Planning, on_earth: bool = True) -> Walks | None:
    """Walks along a file's streets, or None for straight ones."""
    if streets is None:
        return None
    if planning.rule != "surface":
        raise InputError(
            Message(
                "planning.streets_need_surface",
                "--streets is for --rule surface. The study's rule measures straight lines.",
            )
        )
    from atalaia.ingest.places.streets import read_streets

    return read_streets(streets, on_earth=on_earth)


def paths_among(*given: object) -> list[Path]:
    """Those of some inputs that are files, and so could be overwritten."""
    return [Path(one) for one in given if isinstance(one, str | os.PathLike)]


def earlier_results(folders: Sequence[File]) -> list[Evidence]:
    return [one for at in folders for one in as_evidence(*plan_files.read_plan_folder(Path(at)))]


def finished(plan: Plan, notes: Sequence[str]) -> Plan:
    """The plan with these notes before its own. One that places no test is refused."""
    if not plan.lines:
        raise InputError(
            Message(
                "planning.nothing_placed",
                "No test can be placed. {notes}",
                notes=joined(plan.notes),
            )
        )
    return replace(plan, notes=(*notes, *plan.notes))
