"""What sets a cluster apart, under each model and in each direction."""

from atalaia.core.messages import Message
from atalaia.scan.clusters import Cluster, Rate
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult
from atalaia.scan.settings import Model
from atalaia.scan.zones import makes_zone

# Each pair is for a high cluster and a low one.
_OF_COUNTS = (
    Message("trait.more_cases", "more cases than expected"),
    Message("trait.fewer_cases", "fewer cases than expected"),
)
_OF_VALUES = (
    Message("trait.higher_values", "higher values than expected"),
    Message("trait.lower_values", "lower values than expected"),
)
_OWN = {
    "ordinal": (
        Message("trait.higher_categories", "more people in the higher categories than expected"),
        Message("trait.lower_categories", "more people in the lower categories than expected"),
    ),
    "exponential": (
        Message("trait.shorter_times", "shorter times to the event than expected"),
        Message("trait.longer_times", "longer times to the event than expected"),
    ),
}
_OF_SHARES = (
    Message("trait.higher_share", "a higher share of cases than expected"),
    Message("trait.lower_share", "a lower share of cases than expected"),
)
_MIX = Message("trait.mix", "an unusual mix of categories")


def trait(model: Model, rate: Rate) -> Message:
    """
    >>> trait("poisson", "low"), trait("normal", "high")
    ('fewer cases than expected', 'higher values than expected')
    """
    if not MODELS[model].has_direction:
        return _MIX
    return _OWN.get(model, _OF_VALUES if MODELS[model].has_values else _OF_COUNTS)[rate == "low"]


def trait_in(result: ScanResult, rate: Rate) -> Message:
    """Days that are compared by their share of cases need not have many cases, or few."""
    return _OF_SHARES[rate == "low"] if _compares_shares(result) else trait(result.model, rate)


def _compares_shares(result: ScanResult) -> bool:
    return result.basis.settings.window == "temporal" and MODELS[result.model].has_controls


def sought(result: ScanResult) -> Message:
    """What the scan looked for."""
    rates, model = result.basis.settings.rates, MODELS[result.model]
    if rates != "both" or not model.has_direction:
        return trait_in(result, "low" if rates == "low" else "high")
    if _compares_shares(result):
        return Message("trait.either_share", "a higher or lower share of cases than expected")
    if model.has_values:
        return Message("trait.either_values", "higher or lower values than expected")
    return Message("trait.either_cases", "more or fewer cases than expected")


def seeks_places_to_test(result: ScanResult) -> bool:
    """Whether it looked for places with too many cases, and for nothing else."""
    settings = result.basis.settings
    is_of_places = settings.window != "temporal"
    return is_of_places and settings.rates == "high" and not MODELS[result.model].has_values


def unzoned(result: ScanResult) -> list[Cluster]:
    """The significant clusters that are no zone: the low, the temporal, and a night's of values."""
    significant = (one for one in result.clusters if one.significant)
    return [one for one in significant if not (result.zones and makes_zone(one))]
