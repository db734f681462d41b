"""What an analysis's windows need beside the rows: a network, or a grid of centres."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from atalaia.core.errors import InputError
from atalaia.core.messages import Message
from atalaia.geo.area_network import area_network
from atalaia.geo.centres import spaced_centres
from atalaia.geo.street_network import street_network
from atalaia.scan.rows import Rows
from atalaia.settings.maps import UPLOADED_STREETS, WHOLE_STREETS
from atalaia.settings.methods import Method
from atalaia.settings.model import Settings
from atalaia.workflows.night.job import AnalysisJob

if TYPE_CHECKING:
    from atalaia.ingest.places.streets import StreetWalks

NO_AREAS = Message("windows.no_areas", "This analysis needs areas, and the city has none.")
# Streets that are farther than this from half of the places are not those of this city.
_FARTHEST_M = 2000


def shaped(rows: Rows, job: AnalysisJob) -> Rows:
    """The rows with the network or the centres that the analysis asks for."""
    method = job.method
    if method.grid_m is not None:
        return replace(rows, centres=spaced_centres(rows.space, rows.xy, method.grid_m))
    if method.joins_areas:
        if rows.areas is None or rows.area_of is None:
            raise InputError(NO_AREAS)
        # A path may cross an area that has no record. A flexible window has only areas with some.
        kept = np.unique(rows.area_of) if method.is_flexible else np.arange(len(rows.areas.keys))
        network = area_network(rows.areas.shapes[kept]).network
        return replace(rows, network=network, node_of=kept.searchsorted(rows.area_of))
    if method.window == "network":
        walks = streets_of(job.city.home.folder, job.city.settings, method)
        found = street_network(walks.streets, rows.xy * walks.metres)
        if np.median(found.off) > _FARTHEST_M:
            raise InputError(
                Message(
                    "windows.streets_elsewhere",
                    "The streets lie far from the records. Check the file's city and its "
                    "coordinate system.",
                )
            )
        return replace(rows, network=found.network, node_of=found.node_of)
    return rows


def streets_of(folder: Path, settings: Settings, method: Method) -> "StreetWalks":
    """The analysis's own file of streets, or else that of the city's maps."""
    name = method.streets or settings.maps.streets
    if not name:
        raise InputError(
            Message(
                "windows.no_streets",
                "A network of streets needs a file of them. Send one on the page of map settings, "
                "or name one as the analysis's streets.",
            )
        )
    # The lines that maps show are too few and too smooth to meet where the streets do.
    name = WHOLE_STREETS if name == UPLOADED_STREETS else name
    try:
        changed = (folder / name.partition("#")[0]).stat().st_mtime_ns
    except OSError:
        raise InputError(
            Message(
                "windows.streets_missing",
                "{name} is not in the city's folder. Send the streets again.",
                name=name,
            )
        ) from None
    return _read(folder / name, changed)


@lru_cache(maxsize=1)
def _read(file: Path, _changed: int) -> "StreetWalks":
    from atalaia.ingest.places.streets import read_streets

    return read_streets(file)
