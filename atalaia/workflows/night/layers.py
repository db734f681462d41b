"""The risk layers, made once a night's scan is published. If one fails, the others still run."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from datetime import date
from functools import cache
from pathlib import Path

from atalaia.core.errors import AtalaiaError, TooLittleDataError, explain
from atalaia.core.runner import open_runner
from atalaia.report.folder import write_together
from atalaia.store import layers
from atalaia.store.layers import Layer
from atalaia.workflows.city import City
from atalaia.workflows.risk_layers.inputs import LayerInputs
from atalaia.workflows.risk_layers.table import risk_layer

log = logging.getLogger(__name__)


def make_layers(
    city: City, run: int, day: date, scheduler: str | None, as_known: bool = False
) -> tuple[Layer, ...]:
    made = []
    with ExitStack() as stack:
        runner = cache(lambda: stack.enter_context(open_runner(scheduler)))
        inputs = LayerInputs(city, day, runner, as_known=as_known)
        for name in city.settings.risk.layers:
            try:
                document = risk_layer(name).make(inputs).to_document()
                layer = Layer(name=name, status="published", document=document)
                _keep(city, run, layer)
            except Exception as error:
                if not isinstance(error, AtalaiaError):
                    log.exception("The %s layer failed.", name)
                lacking = isinstance(error, TooLittleDataError)
                layer = Layer(
                    name=name,
                    status="too_little_data" if lacking else "failed",
                    message=explain(error),
                )
                with suppress(AtalaiaError):  # the database may be what failed
                    _keep(city, run, layer)
            made.append(layer)
    return tuple(made)


def write_layers(city: City, made: Sequence[Layer], out: Path) -> None:
    """Write a folder for each layer that has a report.

    A file that an earlier night wrote for a layer is deleted if this night has none of its name.
    """
    areas = city.stored.territory.areas
    for layer in made:
        kind = risk_layer(layer.name)
        if not kind.has_report:
            continue
        texts = kind.file_texts(layer.document, areas.shapes) if layer.document and areas else {}
        if texts:
            write_together(out / layer.name, texts)
        for name in set(kind.file_names) - set(texts):
            (out / layer.name / name).unlink(missing_ok=True)


def _keep(city: City, run: int, layer: Layer) -> None:
    with city.database.connect() as connection:
        layers.add(connection, run, layer)
