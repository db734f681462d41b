"""What a load's rows count as, in a sentence."""

from collections.abc import Sequence
from datetime import date

from atalaia.core.language import _
from atalaia.core.messages import Message, listed


def kind_names() -> dict[str, str]:
    """What a load can hold, in the spoken language."""
    return {
        "cases": _("Official cases"),
        "reports": _("Reports from a partner app"),
        "sites": _("Health units"),
        "results": _("Field results"),
        "population": _("Residents"),
        "districts": _("Health districts"),
        "addresses": _("Addresses"),
        "areas": _("Areas"),
    }


def people_of(title: str | None, cases: int, controls: int) -> Message:
    """The cases and controls of one syndrome, or of the rows that give only symptoms."""
    people: str = Message("load_text.cases", "{n} {n|case|cases}", n=cases)
    if controls:
        people = Message(
            "load_text.with_controls",
            "{cases} and {n} {n|control|controls} (discarded or negative)",
            cases=people,
            n=controls,
        )
    if title is None:
        return Message(
            "load_text.by_symptoms",
            "{people} of whichever disease their symptoms fit",
            people=people,
        )
    return Message("load_text.of_disease", "{people} of {title}", people=people, title=title)


def reports_of(ill: int, well: int) -> Message:
    return Message(
        "load_text.reports",
        "{ill} {ill|report|reports} with symptoms and {well} with none",
        ill=ill,
        well=well,
    )


def counts_as(parts: Sequence[str], first: date, last: date) -> Message:
    if first == last:
        return Message(
            "load_text.of_one_day",
            "The rows count as {what}, dated {day}.",
            what=listed(parts),
            day=first,
        )
    return Message(
        "load_text.of_days",
        "The rows count as {what}, dated from {first} to {last}.",
        what=listed(parts),
        first=first,
        last=last,
    )


def as_sites(count: int) -> Message:
    return Message(
        "load_text.sites",
        "The rows count as {n} {n|health unit|health units} for the plans.",
        n=count,
    )
