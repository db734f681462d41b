"""A zone's evidence in plain words: what it is called, and what to do about it."""

from collections.abc import Sequence
from typing import Literal, Protocol

from atalaia.core.messages import Message, joined
from atalaia.monitor.evidence.checks import Artefact, CheckOutcome
from atalaia.scan.tallies import NO_CONTROLS

# How a zone is shown. A `usual` one is high but raises no alarm, since its own past is as high.
# A followed cluster, but never a zone, can also be a place whose reports have `dropped`.
Grade = Literal["rising", "high", "unchecked", "usual", "doubtful", "dismissed", "dropped"]

GRADES: dict[Grade, Message] = {
    "rising": Message("grade.rising", "Rising"),
    "high": Message("grade.high", "High"),
    "unchecked": Message("grade.unchecked", "Unchecked"),
    "usual": Message("grade.usual", "Usually high"),
    "doubtful": Message("grade.doubtful", "Doubtful"),
    "dismissed": Message("grade.dismissed", "Dismissed"),
    "dropped": Message("grade.dropped", "Reports have dropped"),
}
ALARMS: tuple[Grade, ...] = ("rising", "high", "unchecked")
# These follow a zone's number on a map, so that colour is not the only sign.
MARKS: dict[Grade, str] = {"doubtful": "?", "dismissed": "\N{MULTIPLICATION SIGN}"}
FOLLOW_THE_SURFACE = Message("advice.surface", "Plan the tests by the risk surface.")
ARTEFACTS: dict[Artefact, Message] = {
    "classification": Message("check.classification", "A change in classification"),
    "testing": Message("check.testing", "A change in testing"),
    "backlog": Message("check.backlog", "A backlog entered at once"),
    "one_point": Message("check.one_point", "One household or placeholder point"),
    "silence": Message("check.silence", "A place that stopped reporting"),
}
CHECK_OUTCOMES: dict[CheckOutcome, Message] = {
    "explains": Message("check.explains", "This explains the cluster."),
    "partly": Message("check.partly", "This was found, but the cluster stands without it."),
    "clear": Message("check.clear", "There is no sign of this."),
    "not_possible": Message("check.not_possible", "The data do not allow this check."),
}
_TO_CHECK: dict[str | None, Message] = {
    "classification": Message(
        "advice.classification",
        "Ask whether its units have changed how they classify or discard notifications.",
    ),
    "testing": Message("advice.testing", "Ask whether a campaign or a new site tested more there."),
    "backlog": Message(
        "advice.backlog", "Ask its units whether they entered old notifications all at once."
    ),
    "one_point": Message(
        "advice.one_point",
        "Check the addresses of its cases. They may be one household, or a default position.",
    ),
    "silence": Message(
        "advice.silence", "Ask the places that fell silent for their missing cases."
    ),
    None: Message(
        "advice.unsupported",
        "Ask its health units whether they see more patients, and watch the next nights.",
    ),
}
_ON_PARTICIPATION = (NO_CONTROLS.code, "crosscheck.uneven_participation")


class Judged(Protocol):
    """A zone of a nightly run."""

    @property
    def rank(self) -> int: ...
    @property
    def evidence(self) -> str: ...
    @property
    def alarm(self) -> bool: ...
    @property
    def dismissed(self) -> bool: ...
    @property
    def artefact(self) -> str | None: ...


def grade(evidence: str | None, alarm: bool, dismissed: bool = False) -> Grade:
    """
    >>> grade("high", True), grade("high", False), grade("rising", True, dismissed=True)
    ('high', 'usual', 'dismissed')
    """
    if dismissed:
        return "dismissed"
    if evidence == "high" and not alarm:
        return "usual"
    return next((one for one in GRADES if one == evidence), "unchecked")


def grade_of(zone: Judged) -> Grade:
    return grade(zone.evidence, zone.alarm, zone.dismissed)


def badge(zone: Judged) -> str:
    return f"{zone.rank}{MARKS.get(grade_of(zone), '')}"


def to_check(artefact: str | None) -> Message:
    """What would settle a doubtful zone. `artefact` is the one that explains it, if any does."""
    return _TO_CHECK.get(artefact, _TO_CHECK[None])


def cautions(evidence: str | None, warnings: Sequence[str]) -> list[str]:
    """The warnings that still apply. A zone that is rising or high does not rest on volunteers."""
    answered = _ON_PARTICIPATION if evidence in ("rising", "high") else ()
    return [one for one in warnings if not (isinstance(one, Message) and one.code in answered)]


def first_step(zones: Sequence[Judged]) -> Message:
    """Where the tests should go."""
    first = next((one for one in zones if grade_of(one) in ALARMS), None)
    if first is None:
        return FOLLOW_THE_SURFACE
    return Message("advice.test_first", "Test first in zone {rank:d}.", rank=first.rank)


def tally(zones: Sequence[Judged]) -> Message:
    """How many zones there are of each grade, after "No alarm" if none raises one."""
    grades = [grade_of(one) for one in zones]
    sentences = {
        "rising": Message("tally.rising", "{n} {n|zone is|zones are} rising.", n=0),
        "high": Message("tally.high", "{n} {n|zone is|zones are} high.", n=0),
        "unchecked": Message("tally.unchecked", "{n} {n|zone is|zones are} unchecked.", n=0),
        "usual": Message("tally.usual", "{n} {n|zone is|zones are} usually high.", n=0),
        "doubtful": Message("tally.doubtful", "{n} {n|zone is|zones are} doubtful.", n=0),
        "dismissed": Message("tally.dismissed", "{n} {n|zone was|zones were} dismissed.", n=0),
    }
    parts = [sentences[one].with_values(n=grades.count(one)) for one in GRADES if one in grades]
    if not set(grades) & set(ALARMS):
        parts.insert(0, Message("tally.no_alarm", "No alarm."))
    return joined(parts)


def verdict(zones: Sequence[Judged]) -> Message:
    """A night's answer in a few short sentences."""
    parts = [tally(zones), first_step(zones)]
    if any(grade_of(one) == "unchecked" for one in zones):
        parts.append(
            Message(
                "advice.load",
                "For a second check, load residents, earlier weeks of cases, or negative tests.",
            )
        )
    return joined(parts)
