"""The words of a plan that allocates something other than tests, such as house visits.

The unit is the user's own text, in the plural. No sentence makes another word agree with it.
"""

from dataclasses import dataclass

from atalaia.core.language import _, number
from atalaia.core.messages import Message
from atalaia.plan.model import Plan

_ASSUMED = "plan.positivity_assumed"


@dataclass(frozen=True)
class Labels:
    """The headings of a plan's numbers."""

    planned: str
    expected: str
    done: str
    found: str
    share: str


def labels(plan: Plan) -> Labels:
    if unit := plan.planning.unit:
        return Labels(
            unit[0].upper() + unit[1:],
            _("Finds, if the assumption holds") if assumed_share(plan) else _("Finds to expect"),
            _("Carried out"),
            _("With a find"),
            _("Share with a find"),
        )
    return Labels(_("Tests"), _("Positives to expect"), _("Tested"), _("Positive"), _("Positivity"))


def amount(plan: Plan, count: int) -> str:
    if unit := plan.planning.unit:
        return f"{number(count)} {unit}"
    return _("{n} {n|test|tests}", n=count)


def assumed_share(plan: Plan) -> float | None:
    """The positivity that the plan had to assume, if it had to."""
    for note in plan.notes:
        if isinstance(note, Message) and note.code == _ASSUMED:
            share = note.values["share"]
            return share if isinstance(share, float) else None
    return None


def notes(plan: Plan) -> list[str]:
    """The plan's notes. Those that speak of tests are said again with the plan's unit."""
    if not (unit := plan.planning.unit):
        return list(plan.notes)
    return [
        _NOTES[one.code].with_values(**one.values, unit=unit)
        if isinstance(one, Message) and one.code in _NOTES
        else one
        for one in plan.notes
    ]


# By the code of the note in plan/notes.py that each stands for, and with that note's fields.
_NOTES = {
    "plan.no_cluster": Message(
        "unit_note.no_cluster",
        "There is no significant cluster, so the {unit} are spread by population.",
        unit="",
    ),
    "plan.flat": Message(
        "unit_note.flat",
        "No place stands out in the records, so the {unit} are spread by population.",
        unit="",
    ),
    "plan.zones_take_fewer": Message(
        "unit_note.zones_take_fewer",
        "The zones take {n} {unit} and not {aimed}, as the people within reach, the sites' "
        "capacities and their number allow no more.",
        n=0,
        aimed=0,
        unit="",
    ),
    "plan.zones_passed_over": Message(
        "unit_note.zones_passed_over",
        "Zones with no {unit}, as others come before them: {zones}.",
        zones="",
        unit="",
    ),
    "plan.zone_out_of_reach": Message(
        "unit_note.zone_out_of_reach",
        "Zone {zone} gets no {unit}, as no site with room is within a walk of it. Add mobile "
        "units, or a longer walk.",
        zone=0,
        unit="",
    ),
    "plan.zone_not_testable": Message(
        "unit_note.zone_not_testable",
        "No number of {unit} can confirm or dismiss zone {zone}, as they are expected to find "
        "no more there than in the rest of the city. Look into its cases instead.",
        zone=0,
        unit="",
    ),
    "plan.zone_lacks_room": Message(
        "unit_note.zone_lacks_room",
        "Zone {zone} gets {given} of the {needed} {unit} that would confirm or dismiss it. Its "
        "sites and people allow {possible} at most.",
        zone=0,
        given=0,
        needed=0,
        possible=0,
        unit="",
    ),
    "plan.zone_lacks_tests": Message(
        "unit_note.zone_lacks_more",
        "Zone {zone} gets {given} of the {needed} {unit} that would confirm or dismiss it. More "
        "would take too many from places where more will be found.",
        zone=0,
        given=0,
        needed=0,
        unit="",
    ),
    "plan.tests_unused": Message(
        "unit_note.unused",
        "{unused} of the {asked} {unit} are not used, as the people within reach, the sites' "
        "capacities and their number allow no more.",
        unused=0,
        asked=0,
        unit="",
    ),
    "plan.comparison_takes_fewer": Message(
        "unit_note.comparison_takes_fewer",
        "The comparison takes {n} {unit} and not {aimed}, "
        "as there are too few people or sites outside the zones.",
        n=0,
        aimed=0,
        unit="",
    ),
    _ASSUMED: Message(
        "unit_note.share_assumed",
        "It is not known how often {unit} find a case. The figures assume "
        "{share:.0%} outside the zones, so use them only to compare places. Give the usual "
        "share, or enter results.",
        share=0,
        unit="",
    ),
}
