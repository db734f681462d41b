"""What may be shown of a stored result, given the disease that it was made for.

Releases before 0.4.0 ran every model with the figures of COVID-19, whatever the syndrome.
"""

from collections.abc import Iterable
from dataclasses import replace

from atalaia.core.messages import Message
from atalaia.core.types import JsonObject
from atalaia.settings.model import Settings
from atalaia.sim.metapopulation.results import Risk
from atalaia.store.layers import Layer
from atalaia.workflows.risk_layers.inputs import applies, disease_of, not_for, risk_syndrome
from atalaia.workflows.risk_layers.table import risk_layer

_PREVALENCE = Message("layer.prevalence_alone", "Prevalence")


def shown_document(settings: Settings, document: JsonObject) -> JsonObject | None:
    """Without the parts that do not apply to its disease. It is None if no part applies."""
    model, syndrome = document.get("model"), _syndrome(settings, document)
    if model in ("prevalence", "metapopulation", "vaccination"):
        if not applies(settings, syndrome, model):
            return None
        if model == "prevalence" and not applies(settings, syndrome, "nne"):
            return document | {"has_nne": False}
        is_old = model == "metapopulation" and "has_deaths" not in document
        if is_old and disease_of(settings, syndrome).fatality is None:
            return Risk.from_document(document).without_deaths().to_document()
    return document


def shown_layers(settings: Settings, layers: Iterable[Layer]) -> list[Layer]:
    shown = []
    for layer in layers:
        if not layer.document:
            shown.append(layer)
        elif document := shown_document(settings, layer.document):
            shown.append(replace(layer, document=document))
        else:
            reason = not_for(settings, _syndrome(settings, layer.document))
            shown.append(Layer(name=layer.name, status="too_little_data", message=reason))
    return shown


def layer_title(settings: Settings, layer: Layer) -> Message:
    """`layer` is one of `shown_layers`."""
    if layer.name == "prevalence":
        usual = applies(settings, risk_syndrome(settings), "nne")
        if not (layer.document.get("has_nne", True) if layer.document else usual):
            return _PREVALENCE
    return risk_layer(layer.name).title


def _syndrome(settings: Settings, document: JsonObject) -> str:
    """A result's title ends with its syndrome's, unless a scenario file gave it another."""
    title, usual = str(document.get("title")), risk_syndrome(settings)
    named = [name for name, one in settings.definitions.items() if title.endswith(f": {one.title}")]
    return named[0] if named and usual not in named else usual
