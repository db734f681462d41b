"""What is said of places whose reports have dropped. None of it may read as advice to test."""

from collections.abc import Sequence

from atalaia.core.messages import Message, listed

ADVICE = Message(
    "drops.advice",
    "Ask whether notifications have stopped, or are waiting to be entered. This is not a place to "
    "send tests.",
)
NO_DROP = Message("drops.none", "No place's reports have dropped.")
EXPLAINED = Message(
    "drops.explained",
    "This is no drop. Its own usual weeks, or its usual delays in reporting, explain its count.",
)
_MOST_PLACES = 4


def reason(cases: int, due: float) -> Message:
    return Message(
        "drops.reason",
        "It has {n} {n|notification|notifications}, where about {due} should have arrived by now.",
        n=cases,
        due=round(due),
    )


def verdict(places: Sequence[str]) -> Message:
    """
    >>> verdict(["UBS Centro"])
    'Reports have dropped: UBS Centro.'
    """
    if not places:
        return NO_DROP
    named: list[str] = list(places[:_MOST_PLACES])
    if rest := len(places) - len(named):
        named.append(Message("drops.more", "{n} more", n=rest))
    return Message("drops.verdict", "Reports have dropped: {places}.", places=listed(named))
