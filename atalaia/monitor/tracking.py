"""A cluster keeps its identity from night to night while it shares cases with an earlier signal."""

from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from datetime import date
from typing import Literal

from atalaia.monitor.evidence.checks import Check
from atalaia.scan.zones import Evidence

State = Literal["new", "ongoing", "growing", "ended"]

# After its first growth, a cluster is worth another alert only at this many times the cases.
ALERT_AGAIN_AT = 1.5


@dataclass(frozen=True, kw_only=True)
class Curve:
    """Observed and expected cases in a cluster's places, a day at a time from `first_day`."""

    first_day: date
    observed: tuple[int, ...]
    expected: tuple[float, ...]
    notified: tuple[int, ...] = ()
    discarded: tuple[int, ...] = ()
    confirmed: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Signal:
    """One night's significant cluster.

    `people` gives the pseudonym of the person for the pseudonym of each case's record.
    """

    rank: int
    start: date
    end: date
    cases: int
    expected: float
    p_value: float
    recurrence_days: float | None
    places: tuple[str, ...]
    curve: Curve
    people: dict[str, str] = field(repr=False)
    evidence: Evidence = "unchecked"
    alarm: bool = True
    reason: str = ""
    checks: tuple[Check, ...] = ()


@dataclass(eq=False)
class Track:
    """What is remembered of a cluster. `id` is None until it is given one.

    `cases` are those of its last signal before tonight, and `alerted` those at its last alert
    for growth.
    """

    id: int | None
    people: set[str]
    cases: int | None = None
    alerted: int | None = None


@dataclass(frozen=True)
class Step:
    """A cluster tonight, with its signals, the most likely first."""

    track: Track
    signals: list[Signal]

    @property
    def state(self) -> State:
        if self.track.cases is None:
            return "new"
        return "growing" if self.signals[0].cases > self.track.cases else "ongoing"

    @property
    def alert(self) -> bool:
        """Whether to tell someone."""
        if self.state == "growing":
            return self.signals[0].cases >= ALERT_AGAIN_AT * (self.track.alerted or 0)
        return self.state == "new" and self.track.id is None


def follow(tracks: Sequence[Track], signals: Sequence[Signal]) -> list[Step]:
    """Give each signal to the track that shares most cases with it, or the oldest of equals.

    Signals of one night that share cases, and have no past, are one new cluster.
    """
    steps: dict[Track, Step] = {}
    for signal in signals:
        people = set(signal.people.values())
        track = _most_shared(tracks, people) or _most_shared(list(steps), people, steps)
        track = track or Track(None, set())
        steps.setdefault(track, Step(track, [])).signals.append(signal)
    for step in steps.values():
        step.track.people.update(*(signal.people.values() for signal in step.signals))
    return list(steps.values())


def _most_shared(
    tracks: Sequence[Track], people: Set[str], tonight: dict[Track, Step] | None = None
) -> Track | None:
    def shared(track: Track) -> int:
        if tonight is None:
            return len(people & track.people)
        return len(people & {one for s in tonight[track].signals for one in s.people.values()})

    best = max(tracks, key=shared, default=None)
    return best if best is not None and shared(best) else None
