"""One analysis of one night, as the first screen and the bulletin tell it."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from atalaia.core.language import _, counted, marks, number, rounded
from atalaia.report.wording import named, p_text
from atalaia.store.layers import Layer
from atalaia.store.nights import Change, Heading, Run

_ENOUGH_RECORDS = 10


@dataclass(frozen=True, kw_only=True)
class Part:
    """A zone or a cluster: the fields of result.json that pages show, and its shape."""

    rank: int
    places: list[str]
    cases: int
    expected: float
    p_value: float
    population_check: str | None
    warnings: list[str]
    shape: Any
    kind: str = "cluster"
    clusters: tuple[int, ...] = ()
    significant: bool = True
    recurrence_days: float | None = None
    start: str | None = None
    end: str | None = None


@dataclass(frozen=True, kw_only=True)
class NightView:
    """`result` is its result.json, and `ground` the features of its ground.geojson."""

    run: Run
    headings: list[Heading]
    shown: Heading
    result: dict[str, Any]
    zones: list[Part]
    clusters: list[Part]
    ground: list[dict[str, Any]]
    changes: list[Change]
    layers: list[Layer]

    def changes_of(self, heading: Heading, *states: str) -> list[Change]:
        own = (
            one
            for one in self.changes
            if (one.syndrome, one.analysis) == (heading.syndrome, heading.name)
        )
        return [one for one in own if one.state in states]

    def followed(self, zone: Part) -> list[Change]:
        """The followed clusters that make a zone."""
        alive = self.changes_of(self.shown, "new", "growing", "ongoing")
        return [one for one in alive if set(one.ranks) & set(zone.clusters)]

    def answers(self) -> list[tuple[str, str]]:
        """The four questions of the morning."""
        news = _("Is anything new?"), self._news()
        if self.shown.outcome != "scanned":
            unknown = " ".join([_("It cannot be told."), _(self.shown.message), *self._elsewhere()])
            inputs, act = self.result["run"]["inputs"], _("Load recent cases, and run again.")
            if inputs["official_records"] >= _ENOUGH_RECORDS:
                act = _("The cases loaded do not fit this analysis.") + " "
                act += _("Ask whoever runs the server to choose another (docs/how-to/first-day.md).")
            return [(news[0], unknown), (_("What should we do?"), act)]
        if not self.zones:
            where = _("No place has more cases than chance would explain.")
            sure = _("A small outbreak, or one where few are notified, can go unseen.")
            act = _("Spread the tests by population.")
        else:
            first, others = self.zones[0], len(self.zones) - 1
            strongest = self.clusters[min(first.clusters) - 1]
            where, sure = (
                f"{zone_name(first)}.",
                sureness(strongest.p_value, strongest.recurrence_days),
            )
            if others:
                where += " " + counted(
                    others, "There is {n} other zone.", "There are {n} other zones."
                )
            act = _("Test first in zone 1.")
            if first.population_check == "participation":
                sure += " " + _("But uneven participation may explain it.")
                act = _("Look at the cases of zone 1 before sending all the tests there.")
            elif first.warnings and first.population_check != "confirmed":
                sure += " " + _("But see its warning.")
        return [
            news,
            (_("Where?"), where),
            (_("How sure are we?"), sure),
            (_("What should we do?"), act),
        ]

    def _news(self) -> str:
        if not self.run.followed or (self.zones and not self.changes):
            return _("Clusters were not followed in this run.")
        sentences = [
            counted(count, one, many)
            for state, one, many in (
                ("new", "{n} cluster is new.", "{n} clusters are new."),
                ("growing", "{n} cluster is growing.", "{n} clusters are growing."),
                ("ongoing", "{n} cluster goes on.", "{n} clusters go on."),
                ("ended", "{n} cluster has ended.", "{n} clusters have ended."),
            )
            if (count := len(self.changes_of(self.shown, state)))
        ]
        fresh = any(one.state in ("new", "growing") for one in self.changes)
        return " ".join([_("Yes.") if fresh else _("No."), *sentences, *self._elsewhere()])

    def _elsewhere(self) -> list[str]:
        others = [_(one.title) for one in self.headings if one.has_zones and one != self.shown]
        return [_("There are zones under {names} too.", names="; ".join(others))] * bool(others)


def zone_name(zone: Part) -> str:
    return _("Zone {n}", n=zone.rank) + f": {named(zone.places)}" * bool(zone.places)


def figures(part: Any) -> str:
    """Observed against expected."""
    cases = counted(part.cases, "{n} case", "{n} cases")
    if part.start:
        first, last = (date.fromisoformat(str(one)) for one in (part.start, part.end))
        cases = _("{cases} from {day} to {day2}", cases=cases, day=first, day2=last)
    return _(
        "{cases}, where {n} were expected (p = {p}).",
        cases=cases,
        n=number(part.expected, 1),
        p=marks(p_text(part.p_value)),
    )


def sureness(p_value: float, recurrence_days: float | None) -> str:
    word = (
        _("Very sure.")
        if p_value <= 0.002
        else _("Fairly sure.")
        if p_value < 0.05
        else _("Not very sure.")
    )
    if recurrence_days:
        text = _(
            "Chance alone gives one as strong about every {n} days.",
            n=rounded(round(recurrence_days)),
        )
    else:
        text = _(
            "Chance alone gives one as strong about once in {n} scans.",
            n=rounded(round(1 / p_value)),
        )
    return f"{word} {text}"


def change(one: Change) -> str:
    if one.state == "growing" and one.before:
        return _("Growing, from {n} cases", n=one.before)
    return states()[one.state]


def states() -> dict[str, str]:
    return {"new": _("New"), "growing": _("Growing"), "ongoing": _("Ongoing"), "ended": _("Ended")}


def statuses() -> dict[str, str]:
    return {
        "unreviewed": _("Not reviewed"),
        "investigating": _("Investigating"),
        "confirmed": _("Confirmed"),
        "dismissed": _("Dismissed"),
        "closed": _("Closed"),
    }
