"""The probability models. docs/development/extending.md says how to add one."""

from atalaia.scan.models.base import ScanModel
from atalaia.scan.models.categories import Multinomial, Ordinal
from atalaia.scan.models.counts import Bernoulli, Poisson, SpaceTimePermutation
from atalaia.scan.models.measurements import Exponential, Normal
from atalaia.scan.settings import Model

MODELS: dict[Model, ScanModel] = {
    model.name: model
    for model in (
        Bernoulli(),
        Poisson(),
        SpaceTimePermutation(),
        Multinomial(),
        Ordinal(),
        Normal(),
        Exponential(),
    )
}
