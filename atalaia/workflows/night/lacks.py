"""Why an analysis has too little to scan, and which records it did not use."""

import numpy as np

from atalaia.core.messages import Message, joined
from atalaia.scan.models import MODELS
from atalaia.settings.methods import Method
from atalaia.workflows.night.population import FEWEST, ScannedPeople


def lack_of(people: ScannedPeople, method: Method) -> Message | None:
    """Why there is too little to scan, or None if there is enough."""
    cases, controls = people.inputs["cases"], people.inputs["controls"]
    if MODELS[method.model].has_controls and min(cases, controls) < FEWEST:
        lack = Message(
            "analysis.too_few_cases_or_controls",
            "Too little data: {cases} {cases|case|cases} and {controls} "
            "{controls|control|controls}, and a scan needs {fewest} of each.",
            cases=cases,
            controls=controls,
            fewest=FEWEST,
        )
        return joined([lack, *unused(people, method)])
    if MODELS[method.model].has_population and not people.rows.population.any():
        return Message(
            "analysis.no_populations",
            "Too little data: the Poisson model needs areas with populations.",
        )
    if method.values and cases < FEWEST and people.inputs["official_records"]:
        return Message(
            "analysis.no_values",
            "Too little data: {cases} {cases|case gives|cases give} the value to scan, and a scan "
            "needs {fewest}. Severity needs a column of severe cases or of deaths. Delay needs "
            "the days of onset and of notification.",
            cases=cases,
            fewest=FEWEST,
        )
    if cases < FEWEST:
        lack = Message(
            "analysis.too_few_cases",
            "Too little data: {cases} {cases|case|cases}, and a scan needs {fewest}.",
            cases=cases,
            fewest=FEWEST,
        )
        return joined([lack, *unused(people, method)])
    if (people.rows.xy == people.rows.xy[0]).all():
        return Message(
            "analysis.one_place",
            "Too little data: everyone is in one place, so there are no places to compare.",
        )
    if people.rows.values is not None and not np.ptp(people.rows.values):
        return Message(
            "analysis.one_value",
            "Too little data: every case has the same value, so there is nothing to compare.",
        )
    if method.trend == "auto" and not np.ptp(people.days[people.rows.cases > 0]):
        return Message(
            "analysis.one_day",
            "Too little data: every case is of one day, so no trend can be fitted.",
        )
    return None


def unused(people: ScannedPeople, method: Method) -> list[Message]:
    """Sentences on records that the reader may have expected to count."""
    inputs = people.inputs
    sentences = []
    if others := inputs["official_records_of_other_syndromes"]:
        sentences.append(
            Message(
                "analysis.other_syndromes",
                "Official records that are not of this syndrome: {n}.",
                n=others,
            )
        )
    if (
        MODELS[method.model].has_controls
        and inputs["controls"] < FEWEST <= inputs["negative_tests"]
    ):
        sentences.append(
            Message(
                "analysis.use_negative_tests",
                'To use negative tests as controls, set comparison = "tests" in atalaia.toml.',
            )
        )
    return sentences
