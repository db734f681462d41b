"""How a cluster keeps its identity from night to night, and when it is worth an alert.

The nightly run and the replay both follow these rules. docs/methods/clusters.md explains them.
"""

from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal

from atalaia.monitor.evidence.checks import Check
from atalaia.scan.zones import Evidence

State = Literal["new", "ongoing", "growing", "ended"]
# A signal is of a zone, or else of a place whose reports have dropped.
SignalEvidence = Evidence | Literal["dropped"]
# Why an alert is sent.
News = Literal["new", "alarmed", "returned", "growing", "reopened"]

# After its first growth, a cluster is worth another alert only at this many times the cases.
ALERT_AGAIN_AT = 1.5
# A cluster with no signal for longer than this is over, and so is an alarm that has not stood.
EXPIRY_DAYS = 14
# Growth by fewer cases than this reopens nothing, and so few new people are no new outbreak.
_FEWEST_MORE = 5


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

    `people` gives the pseudonym of the person for the pseudonym of each case's record. Where a
    record is a row of counts, `weights` gives its cases, under the person's pseudonym.
    A drop in reports has no people, and is followed by its places instead.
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
    evidence: SignalEvidence = "unchecked"
    alarm: bool = True
    reason: str = ""
    checks: tuple[Check, ...] = ()
    weights: Mapping[str, int] = field(default_factory=dict, repr=False)

    @property
    def is_drop(self) -> bool:
        return self.evidence == "dropped"

    @cached_property
    def persons(self) -> frozenset[str]:
        return frozenset(self.places if self.is_drop else self.people.values())

    @cached_property
    def size(self) -> int:
        return self.cases_among(self.persons)

    def cases_among(self, people: Set[str]) -> int:
        return sum(self.weights.get(one, 1) for one in self.persons & people)

    def is_mostly_new_to(self, people: Set[str]) -> bool:
        return 2 * self.cases_among(people) < self.size


@dataclass(frozen=True, kw_only=True)
class Memory:
    """What a night's signal leaves for later nights.

    `told_on` is the last night on which an alarm stood that staff had been told of. Further growth
    is measured from `alerted_cases`, which is None until the first alert for growth.
    """

    day: date
    cases: int
    told_on: date | None = None
    alerted_cases: int | None = None


@dataclass(frozen=True)
class Dismissal:
    """The cluster as the analyst saw it."""

    cases: int
    people: Set[str] = field(repr=False)


@dataclass(frozen=True, kw_only=True, eq=False)
class Track:
    """A cluster as the nights before tonight left it. `id` is None until it is given one.

    It has `ended` if one of those nights, after its `last` signal, gave it none. If tonight has
    been run before, that run may have given it `people_tonight`, and may have `reopened` it.
    """

    id: int | None = None
    people: Set[str] = field(default=frozenset(), repr=False)
    last: Memory | None = None
    ended: bool = False
    dismissal: Dismissal | None = None
    people_tonight: Set[str] = field(default=frozenset(), repr=False)
    reopened: bool = False

    def has_expired(self, day: date) -> bool:
        return self.last is None or (day - self.last.day).days > EXPIRY_DAYS


@dataclass(frozen=True)
class Step:
    """A cluster on the night of `day`, with its signals, the most trustworthy first.

    Nobody is told of a `silent` step, so its alarm is still news on a later night.
    """

    day: date
    track: Track
    signals: list[Signal]
    silent: bool = False

    @property
    def state(self) -> State:
        if self.track.last is None:
            return "new"
        if self.signals[0].is_drop:
            return "growing" if self._fresh_outbreak else "ongoing"
        has_grown = self.signals[0].cases > self.track.last.cases or self._fresh_outbreak
        return "growing" if has_grown else "ongoing"

    @property
    def grows_anew(self) -> bool:
        """Whether it has outgrown its dismissal."""
        if (seen := self.track.dismissal) is None or self.signals[0].is_drop:
            return False
        needed = max(ALERT_AGAIN_AT * seen.cases, seen.cases + _FEWEST_MORE)
        return self.signals[0].cases >= needed or any(
            signal.is_mostly_new_to(seen.people) for signal in self.signals
        )

    @property
    def dismissed(self) -> bool:
        return self.track.dismissal is not None and not self.grows_anew

    @property
    def news(self) -> News | None:
        """Why to send an alert, or None if there is no cause."""
        signal, last = self.signals[0], self.track.last
        if self.silent or self.dismissed or not signal.alarm:
            return None
        if self._is_reopened:
            return "reopened"
        if last is None:
            return "new"
        if self._told_on is None:
            return "returned" if self.track.ended and last.told_on else "alarmed"
        has_grown = signal.cases > last.cases and (
            signal.cases >= ALERT_AGAIN_AT * (last.alerted_cases or 0)
        )
        has_grown &= not signal.is_drop
        return "growing" if has_grown or self._fresh_outbreak else None

    @property
    def newsworthy(self) -> Signal:
        """The signal that an alert should describe."""
        return self._fresh_outbreak or self.signals[0]

    @property
    def memory(self) -> Memory:
        signal, last = self.signals[0], self.track.last
        earlier = last.alerted_cases if last else None
        is_told = signal.alarm and not (self.dismissed or self.silent)
        return Memory(
            day=self.day,
            cases=signal.cases,
            told_on=self.day if is_told else self._told_on,
            alerted_cases=earlier if self.news in (None, "new") else signal.cases,
        )

    @property
    def _is_reopened(self) -> bool:
        return self.grows_anew or self.track.reopened

    @property
    def _told_on(self) -> date | None:
        """The last night of the alarm that staff were told of, unless that alarm is over."""
        last = self.track.last
        if last is None or last.told_on is None or self.track.ended or self._is_reopened:
            return None
        return last.told_on if (self.day - last.told_on).days <= EXPIRY_DAYS else None

    @property
    def _fresh_outbreak(self) -> Signal | None:
        """An alarmed signal that is mostly of new people. The cluster's size must not hide it."""
        known = self.track.people
        for signal in self.signals if self.track.last else []:
            newcomers = signal.size - signal.cases_among(known)
            fewest = 1 if signal.is_drop else _FEWEST_MORE
            if signal.alarm and signal.is_mostly_new_to(known) and newcomers >= fewest:
                return signal
        return None


def follow(tracks: Sequence[Track], signals: Sequence[Signal], day: date) -> list[Step]:
    """Give each signal to the track that shares most cases with it, if they share a real part.

    Of equals, the one with the later signal is taken, and then the first in `tracks`. A signal with
    no such track joins another of tonight's by the same rule, or else it is a new cluster.
    """
    recent = [(one, one.last) for one in tracks if one.last and not one.has_expired(day)]
    recent.sort(key=lambda pair: pair[1].day, reverse=True)
    groups: dict[Track, list[Signal]] = {}
    for signal in signals:
        earlier = ((one, one.people, last.cases) for one, last in recent)
        tonight = ((one, _persons(group), group[0].cases) for one, group in groups.items())
        track = _most_shared(signal, earlier) or _most_shared(signal, tonight) or Track()
        groups.setdefault(track, []).append(signal)
    steps = []
    unclaimed = [one for one in tracks if one not in groups]
    for track, group in groups.items():
        # An earlier run of tonight may have given these signals a number already.
        rerun = ((one, one.people_tonight, len(one.people_tonight)) for one in unclaimed)
        numbered = _most_shared(group[0], rerun) if track.id is None else None
        unclaimed = [one for one in unclaimed if one is not numbered]
        steps.append(Step(day, numbered or track, group))
    return steps


def tracks_after(tracks: Sequence[Track], steps: Sequence[Step], day: date) -> list[Track]:
    """What the next night starts from, where nothing is stored. Each step's track needs an id."""
    after = {
        one.id: Track(id=one.id, people=one.people, last=one.last, ended=True)
        for one in tracks
        if not one.has_expired(day)
    }
    for step in steps:
        people = step.track.people | _persons(step.signals)
        after[step.track.id] = Track(id=step.track.id, people=people, last=step.memory)
    return list(after.values())


def _persons(signals: Sequence[Signal]) -> frozenset[str]:
    return frozenset().union(*(signal.persons for signal in signals))


def _most_shared(signal: Signal, among: Iterable[tuple[Track, Set[str], int]]) -> Track | None:
    """Each candidate comes with its people and its cases.

    A real part is a third of the smaller of the two, and more than one case. For a drop in
    reports, one place is enough.
    """
    best, most = None, 0
    for track, people, cases in among:
        shared = signal.cases_among(people)
        is_real = 3 * shared >= min(signal.size, cases) and shared >= min(signal.size, 2)
        if (is_real or signal.is_drop) and shared > most:
            best, most = track, shared
    return best
