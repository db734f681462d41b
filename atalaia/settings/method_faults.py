"""The options of an analysis that do not go together, or that a city's records cannot support."""

from typing import TYPE_CHECKING

from atalaia.core.messages import Message
from atalaia.scan.models import MODELS

if TYPE_CHECKING:
    from atalaia.settings.methods import Method

# A drop is measured from at least four weeks before its longest possible span.
FEWEST_USUAL_DAYS = 28


def first_fault(method: "Method") -> Message | None:
    faults = _of_values(method) | _of_windows(method) | _of_counts(method) | _of_drops(method)
    return next((message for message, is_broken in faults.items() if is_broken), None)


def _of_values(method: "Method") -> dict[Message, bool]:
    has_values = MODELS[method.model].has_values
    fitting = {"severity": ("ordinal", "multinomial"), "delay": ("normal",)}
    return {
        Message(
            "method.no_ages",
            "age cannot be scanned at night, because Atalaia stores no ages of official cases. "
            "Scan the export itself with `atalaia scan`",
        ): method.values == "age",
        Message(
            "method.no_survival_times",
            "the exponential model needs survival times, and a city stores none. Scan a file of "
            "them with `atalaia scan`",
        ): method.model == "exponential",
        Message(
            "method.values_and_model",
            "severity needs the ordinal or the multinomial model, and delay needs the normal "
            "model. Set both values and model",
        ): method.model not in fitting[method.values] if method.values in fitting else has_values,
        Message(
            "method.values_in_space",
            "values are scanned in space only, because the latest cases have had less time to "
            "become severe or to be notified. Leave time out",
        ): has_values and method.time is not None,
        Message(
            "method.values_of_official_cases",
            "only official cases have values, so comparison cannot include participants",
        ): has_values and method.comparison == "official_and_symptomatic",
    }


def _of_windows(method: "Method") -> dict[Message, bool]:
    return {
        Message(
            "method.no_temporal",
            "the temporal window names no place, so it is not run at night. The weekly picture "
            "watches the whole city",
        ): method.window == "temporal",
        Message("method.grid_needs_round", "grid_m is for circles and ellipses"): method.grid_m
        is not None
        and method.window not in ("circle", "ellipse"),
        Message(
            "method.flexible_on_streets",
            "flexible windows are made of areas that touch, so their network cannot be the streets",
        ): method.is_flexible and method.network == "streets",
    }


def _of_counts(method: "Method") -> dict[Message, bool]:
    model = MODELS[method.model]
    is_simple = not (model.has_values or method.combine)
    is_gini = method.secondary in ("gini", "both")
    has_limits = bool(method.min_risk or method.max_risk)
    return {
        Message(
            "method.combine_needs_participants",
            "combine scans official cases and ill participants as two data sets, so comparison "
            "must include both",
        ): bool(method.combine) and method.comparison != "official_and_symptomatic",
        Message(
            "method.needs_plain_counts",
            "flexible windows, Gini clusters, min_risk and max_risk cannot be used with values "
            "or with combine",
        ): (method.is_flexible or is_gini or has_limits) and not is_simple,
        Message(
            "method.gini_in_space", "Gini clusters are for a scan in space only. Leave time out"
        ): is_gini and method.time is not None,
        Message("method.risks_need_poisson", "known_risks are for the Poisson model"): bool(
            method.known_risks
        )
        and not model.has_population,
        Message(
            "method.dated_risks_need_time", "known_risks with days need a scan over time"
        ): method.time is None and any(one.start or one.end for one in method.known_risks),
    }


def _of_drops(method: "Method") -> dict[Message, bool]:
    if method.drops is None:
        return {}
    longest = method.max_days or method.window_days // 2
    kind = method.model, method.time, method.rates, method.comparison
    return {
        Message(
            "method.drops_need_their_scan",
            "a watch for drops is a prospective scan of official cases for low rates, in the "
            "permutation model. Start from the preset area_drops or unit_drops",
        ): kind != ("permutation", "prospective", "low", "official"),
        Message(
            "method.drops_need_a_past",
            "window_days must be at least {n} days more than max_days, to show what is usual",
            n=FEWEST_USUAL_DAYS,
        ): method.window_days - longest < FEWEST_USUAL_DAYS,
        Message(
            "method.units_alone", "each unit is scanned alone, so it takes no window and no grid_m"
        ): method.drops == "units" and (method.window != "circle" or method.grid_m is not None),
    }
