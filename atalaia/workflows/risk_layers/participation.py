"""The layer of blind spots: the areas where few people report. It is only drawn on the map."""

from datetime import date, timedelta

from atalaia.core.messages import Message
from atalaia.core.types import Shapes
from atalaia.monitor.trends import AreaShare, area_shares
from atalaia.report.maps.overlays import Overlay
from atalaia.report.risk.view import View
from atalaia.report.trend_report import blind_spot_layer
from atalaia.report.weeks import period
from atalaia.sim.checked import Result
from atalaia.store.daily_counts import read_participants
from atalaia.workflows.risk_layers.inputs import LayerInputs
from atalaia.workflows.risk_layers.table import RiskLayer


class BlindSpots(Result):
    """Who took part in each area, from the `first` to the `last` day."""

    areas: tuple[AreaShare, ...]
    first: date | None = None
    last: date | None = None


def city_blind_spots(inputs: LayerInputs) -> BlindSpots:
    areas, people = inputs.populated_areas()
    first = inputs.day - timedelta(inputs.city.settings.nightly.window_days - 1)
    with inputs.city.database.connect() as connection:
        rows = read_participants(connection, first, inputs.day)
    return BlindSpots(areas=area_shares(areas.labels, people, rows), first=first, last=inputs.day)


def overlays(found: BlindSpots, shapes: Shapes, show: bool) -> list[Overlay]:
    days = period(found.first, found.last) if found.first and found.last else ""
    return blind_spot_layer(found.areas, shapes, show, days)


LAYER = RiskLayer(
    title=Message("layer.participation", "Blind spots"),
    make=city_blind_spots,
    view=View(result=BlindSpots, overlays=overlays),
)
