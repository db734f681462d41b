"""The tests done and the positives found, by zone or by site."""

import numpy as np

from atalaia.core.messages import Message, joined, listed
from atalaia.core.types import Floats
from atalaia.ingest.table import Table
from atalaia.ingest.values.cells import by_value
from atalaia.ingest.values.numbers import empty_cause, not_tests_cause, read_numbers
from atalaia.ingest.values.text import quoted, squeezed, suggestion
from atalaia.plan.model import NO_ZONE, OUTSIDE, FieldResult, Line, Plan
from atalaia.plan.options import MOST_TESTS

_OUTSIDE_WORDS = ("outside", "comparison", "fora", "comparacao", "0")
_NO_ZONE_WORDS = ("none", "nozone", "nenhuma", "nenhum", "semzona")


def plan_named(table: Table) -> int | None:
    """The plan's number, where the file is a plan.csv that has been filled in."""
    named = set(table.text("plan")) - {""} if table.has("plan") else set()
    if len(named) > 1 or not all(one.isdecimal() and len(one) < 10 for one in named):
        table.fail(
            Message("field_results.one_plan", "the column plan must hold one plan's number.")
        )
    return int(named.pop()) if named else None


def read_results(
    table: Table, plan: Plan, sensitivity: float, specificity: float
) -> list[FieldResult]:
    """A column of sensitivity or specificity comes before the value given for the whole file."""
    if not (table.has("zone") or table.has("site")):
        table.missing(Message("field_results.place_column", "the column zone or site"))
    tested, positive = (
        read_numbers(table, n, "count", blank_ok=True) for n in ("tested", "positive")
    )
    blank = np.isnan(positive) & (np.isnan(tested) | table.is_guess("tested"))
    table = table.leave_out(blank, Message("field_results.blank", "they are not filled in."))
    tested, positive = tested[~blank], positive[~blank]
    if not table.rows:
        table.fail(Message("field_results.all_blank", "no row has tested and positive filled in."))
    for name, counts in (("tested", tested), ("positive", positive)):
        table.refuse(np.isnan(counts), empty_cause(name, "count"), name)
        bad = (counts < 0) | (counts % 1 != 0) | (counts > MOST_TESTS)
        table.refuse(bad, not_tests_cause(name), name)
    table.refuse(
        positive > tested,
        Message("field_results.too_many_finds", "more were found than were carried out.")
        if plan.planning.unit
        else Message("field_results.too_many_positives", "there are more positives than tests."),
        "positive",
    )
    sensitivities = _share(table, "sensitivity", sensitivity)
    specificities = _share(table, "specificity", specificity)
    # At a sum of 1, a test is positive as often for the well as for the ill, and tells nothing.
    table.refuse(
        sensitivities + specificities <= 1,
        Message(
            "field_results.useless_test", "sensitivity and specificity must add up to more than 1."
        ),
    )
    zones = by_value(table, "zone", lambda text: _zone(text, plan))
    sites = by_value(table, "site", lambda text: _lines_at(text, plan))
    results: list[FieldResult] = []
    for at, (zone, lines) in enumerate(zip(zones, sites, strict=True)):
        own = [line for line in lines or () if zone in (None, line.zone)]
        if zone is None and lines is None:
            table.fail(Message("field_results.no_place", "it names neither a zone nor a site."), at)
        if lines and len(own) != 1:
            table.fail(
                Message(
                    "field_results.several_zones", "its site serves several zones: give zone too."
                )
                if own
                else Message("field_results.other_zone", "its site does not serve that zone."),
                at,
            )
        result = FieldResult(
            zone=own[0].zone if own else zone,
            site=own[0].site if own else "",
            tested=int(tested[at]),
            positive=int(positive[at]),
            sensitivity=float(sensitivities[at]),
            specificity=float(specificities[at]),
        )
        if any(one.zone == result.zone and bool(one.site) != bool(result.site) for one in results):
            table.fail(
                Message(
                    "field_results.counted_twice",
                    "its zone is given both whole and by site, which would count it twice.",
                ),
                at,
            )
        results.append(result)
    return results


def _zone(text: str, plan: Plan) -> int:
    if (word := squeezed(text)) in _OUTSIDE_WORDS:
        return OUTSIDE
    number = word.removeprefix("zone").removeprefix("zona")
    last = len(plan.zones)
    if not text.startswith("-") and number.lstrip("0") in map(str, range(1, last + 1)):
        return int(number)
    if any(one.zone == NO_ZONE for one in plan.forecasts):
        if word in _NO_ZONE_WORDS or text == str(NO_ZONE):
            return NO_ZONE
        raise ValueError(
            Message(
                "field_results.plan_has",
                "{zone} is not in the plan, which has {zones}.",
                zone=quoted(text),
                zones=listed([*range(1, last + 1), "none", "outside"]),
            )
        )
    if last == 0:
        raise ValueError(
            Message(
                "field_results.plan_has_no_zone",
                "{zone} is not in the plan, which has only outside.",
                zone=quoted(text),
            )
        )
    if last == 1:
        raise ValueError(
            Message(
                "field_results.plan_has_one_zone",
                "{zone} is not in the plan, which has 1 and outside.",
                zone=quoted(text),
            )
        )
    raise ValueError(
        Message(
            "field_results.plan_has_zones",
            "{zone} is not in the plan, which has 1 to {last:d}, and outside.",
            zone=quoted(text),
            last=last,
        )
    )


def _lines_at(text: str, plan: Plan) -> list[Line]:
    """By id, even if a spreadsheet has dropped its zeros or marked it as text; or else by name."""
    word = squeezed(text).lstrip("0")
    by_id = [line for line in plan.lines if squeezed(line.site).lstrip("0") == word]
    found = by_id or [line for line in plan.lines if squeezed(line.name) == squeezed(text)]
    if len({line.site for line in found}) != 1:
        advice = (
            Message("field_results.give_id", "Give its id.")
            if found
            else suggestion(text, [one.name for one in plan.lines])
        )
        raise ValueError(
            joined(
                [
                    Message(
                        "field_results.unknown_site",
                        "{site} is not one site of the plan.",
                        site=quoted(text),
                    ),
                    advice,
                ]
            )
        )
    return found


def _share(table: Table, name: str, usual: float) -> Floats:
    def read(text: str) -> float:
        try:
            value = float(text.replace(",", ".").removesuffix("%"))
        except ValueError:
            value = 0
        if not 0 < value <= 100:
            raise ValueError(
                Message("field_results.not_a_share", "must be a share such as 0.85, or 85%.")
            )
        return value / 100 if value > 1 or text.endswith("%") else value

    return np.array([usual if one is None else one for one in by_value(table, name, read)], float)
