"""The risk layers, made once a night's scan is published. One's failure holds back no other."""

import logging
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from datetime import date
from functools import cache
from pathlib import Path

from atalaia.core.errors import AtalaiaError, TooLittleDataError, explain
from atalaia.core.runner import open_runner
from atalaia.report.folder import write_together
from atalaia.report.risk.files import (
    METAPOPULATION_FILES,
    NNE_FILES,
    VACCINATION_FILES,
    result_files,
)
from atalaia.report.risk.page import stored_result
from atalaia.store import layers
from atalaia.store.layers import Layer
from atalaia.workflows.city import City
from atalaia.workflows.night.models import Models

log = logging.getLogger(__name__)


def make_layers(city: City, run: int, day: date, scheduler: str | None) -> tuple[Layer, ...]:
    made = []
    with ExitStack() as stack:
        models = Models(city, day, cache(lambda: stack.enter_context(open_runner(scheduler))))
        for name in city.settings.risk.layers:
            try:
                document = getattr(models, name)().model_dump(mode="json")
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
    """A folder for each model. One with no result loses an earlier night's files."""
    areas = city.stored.territory.areas
    for layer in (one for one in made if one.is_model):
        if layer.document and areas:
            write_together(
                out / layer.name, result_files(stored_result(layer.document), areas.shapes)
            )
        else:
            for name in (*METAPOPULATION_FILES, *VACCINATION_FILES, *NNE_FILES):
                (out / layer.name / name).unlink(missing_ok=True)


def _keep(city: City, run: int, layer: Layer) -> None:
    with city.database.connect() as connection:
        layers.add(connection, run, layer)
