"""One analysis of one night, as the first screen and the bulletin tell it."""

from dataclasses import dataclass
from datetime import date

from shapely.geometry.base import BaseGeometry

from atalaia.core.language import _, number, rounded, shown
from atalaia.core.messages import joined
from atalaia.core.types import JsonObject
from atalaia.monitor.dossier import Tracked
from atalaia.monitor.evidence.checks import UNCHECKED
from atalaia.report import drop_text, evidence
from atalaia.report.evidence import ALARMS, Grade
from atalaia.report.scan.periods import LayerPeriods
from atalaia.report.wording import days, named, p_text
from atalaia.store.layers import Layer
from atalaia.store.nights import Change, Heading, Run
from atalaia.web.pages import other_findings

_ENOUGH_RECORDS = 10


@dataclass(frozen=True, kw_only=True)
class Finding:
    """A zone or a cluster: the fields of result.json that pages show, and its shape.

    A run of release 0.2.0 has no evidence, so its zones take the defaults.
    """

    rank: int
    places: list[str]
    cases: int
    expected: float
    p_value: float
    population_check: str | None
    warnings: list[str]
    shape: BaseGeometry
    kind: str = "cluster"
    clusters: tuple[int, ...] = ()
    significant: bool = True
    recurrence_days: float | None = None
    start: str | None = None
    end: str | None = None
    evidence: str = "unchecked"
    alarm: bool = True
    reason: str = UNCHECKED
    evidence_p_value: float | None = None
    artefact: str | None = None
    dismissed: bool = False
    signal_ranks: tuple[int, ...] = ()
    rate: str = "high"

    @property
    def grade(self) -> Grade:
        return evidence.grade_of(self)


@dataclass(frozen=True, kw_only=True)
class NightView:
    """`result` is the analysis's result.json, and `ground` has the features of its ground.geojson.

    `credit` and `notes` are those of `result`, as messages that can be shown in any language.
    """

    run: Run
    headings: list[Heading]
    shown: Heading
    result: JsonObject
    credit: str
    notes: list[str]
    zones: list[Finding]
    clusters: list[Finding]
    ground: list[JsonObject]
    changes: list[Change]
    layers: list[Layer]

    @property
    def periods(self) -> LayerPeriods:
        return LayerPeriods(self.result)

    @property
    def last_day(self) -> date:
        """The last day that was scanned, which a lag puts before the night."""
        return scanned[1] if (scanned := self.periods.scanned) else self.run.day

    @property
    def watches_drops(self) -> bool:
        return "drops" in self.result.get("run", {})

    @property
    def values(self) -> str:
        """The name of the value that was scanned, if any was."""
        return str(self.result.get("run", {}).get("values", ""))

    @property
    def other_findings(self) -> list[Finding]:
        """The significant clusters that make no zone."""
        return [one for one in self.clusters if one.significant and self.is_other(one)]

    def is_other(self, cluster: Finding) -> bool:
        return cluster.rate != "high" or not self.shown.makes_zones

    def describe(self, cluster: Finding) -> tuple[str, str]:
        """What kind of cluster one that makes no zone is, and its figures."""
        counted = other_findings.value_figures(self, cluster) if self.values else figures(cluster)
        return other_findings.kind(self, cluster), counted

    @property
    def drops_elsewhere(self) -> list[Change]:
        """The drops in reports that the disease's other analyses found, unless dismissed."""
        return [
            one
            for one in self.changes
            if (one.evidence, one.syndrome, one.alarm) == ("dropped", self.shown.syndrome, True)
            and one.state != "ended"
            and one.analysis != self.shown.name
        ]

    def changes_of(self, heading: Heading, *states: str) -> list[Change]:
        own = (
            one
            for one in self.changes
            if (one.syndrome, one.analysis) == (heading.syndrome, heading.name)
        )
        return [one for one in own if one.state in states]

    def followed(self, zone: Finding) -> list[Change]:
        """The followed clusters that make a zone, or that are a drop in reports."""
        alive = self.changes_of(self.shown, "new", "growing", "ongoing")
        ranks = zone.signal_ranks or zone.clusters or [zone.rank] * self.watches_drops
        return [one for one in alive if set(one.ranks) & set(ranks)]

    def answers(self) -> list[tuple[str, str]]:
        """The questions that staff ask each morning, each with its answer."""
        if self.shown.outcome != "scanned":
            unknown = [_("It cannot be told."), shown(self.shown.message), *self._elsewhere()]
            return [
                (_("Is anything new?"), " ".join(unknown)),
                (_("What should we do?"), self._advice_without_a_scan()),
            ]
        if not self.shown.makes_zones:
            return other_findings.answers(self)
        first = next((one for one in self.zones if one.grade in ALARMS), None)
        where, sure, act = self._about_alarm(first) if first else self._about_no_alarm()
        return [
            (_("Is anything new?"), self._news()),
            (_("Where?"), where),
            (_("How sure are we?"), sure),
            (_("What should we do?"), act),
        ]

    def _about_alarm(self, first: Finding) -> list[str]:
        where = f"{zone_name(first)}."
        if len(self.zones) > 1:
            where += f" {shown(evidence.tally(self.zones))}"
        sure = [sureness(first.grade, first.evidence_p_value or first.p_value), shown(first.reason)]
        act = shown(evidence.first_step(self.zones))
        if first.grade == "unchecked" and first.population_check == "participation":
            sure.append(_("Uneven participation may explain it."))
            act = _(
                "Look at the cases of zone {n} before sending all the tests there.", n=first.rank
            )
        return [where, " ".join(sure), act]

    def _about_no_alarm(self) -> list[str]:
        act = [shown(evidence.FOLLOW_THE_SURFACE)]
        unseen = _("A small outbreak, or one where few are notified, can go unseen.")
        if not self.zones:
            return [_("No place has more cases than chance would explain."), unseen, *act]
        where = shown(evidence.tally(self.zones))
        if (first := next((one for one in self.zones if not one.dismissed), None)) is None:
            return [where, unseen, *act]
        if first.grade == "doubtful":
            advice = evidence.to_check(first.artefact)
            act.append(_("Zone {rank:d}: {origin}", rank=first.rank, origin=advice))
        sure = f"{zone_name(first)}. {sureness(first.grade)} {shown(first.reason)}"
        return [where, sure, " ".join(act)]

    def _advice_without_a_scan(self) -> str:
        if self.result["run"]["inputs"]["official_records"] < _ENOUGH_RECORDS:
            return _("Load recent cases, and run again.")
        advice = _("An administrator can choose another in Settings.")
        return f"{_('The cases loaded do not fit this analysis.')} {advice}"

    def _news(self) -> str:
        if not self.run.followed or (self.zones and not self.changes):
            return _("Clusters were not followed in this run.")
        rises = [one for one in self.changes if one.evidence != "dropped"]
        fresh = [one for one in rises if one.state in ("new", "growing")]
        began = [one for one in rises if one.state == "ongoing" and not one.alarm_before]
        if any(one.alarm for one in [*fresh, *began]):
            sentences = [_("Yes.")]
        else:
            sentences = [_("No new alarm.") if fresh else _("No.")]
        if count := len(self.changes_of(self.shown, "new")):
            sentences.append(_("{n} {n|cluster is|clusters are} new.", n=count))
        if count := len(self.changes_of(self.shown, "growing")):
            sentences.append(_("{n} {n|cluster is|clusters are} growing.", n=count))
        if count := len(self.changes_of(self.shown, "ongoing")):
            sentences.append(_("{n} {n|cluster goes|clusters go} on.", n=count))
        if count := len(self.changes_of(self.shown, "ended")):
            sentences.append(_("{n} {n|cluster has|clusters have} ended.", n=count))
        if count := sum(
            one.alarm and one in began for one in self.changes_of(self.shown, "ongoing")
        ):
            sentences.append(_("{n} {n|cluster|clusters} now {n|raises|raise} an alarm.", n=count))
        changed = self.changes_of(self.shown, "growing", "ongoing")
        if count := sum(one.lost_alarm for one in changed):
            sentences.append(
                _("{n} {n|cluster|clusters} no longer {n|raises|raise} an alarm.", n=count)
            )
        return " ".join([*sentences, *self._elsewhere()])

    def _elsewhere(self) -> list[str]:
        """A sentence on the night's other analyses, if any of them has zones."""
        others = [one.title for one in self.headings if one.has_zones and one != self.shown]
        if not others:
            return []
        return [_("There are zones under {names} too.", names=joined(others, "; "))]


def drop_notice(drop: Change) -> str:
    return f"{shown(drop_text.verdict(drop.places))} {_('An outbreak there could go unseen.')}"


def zone_name(zone: Finding) -> str:
    name = _("Zone {n}", n=zone.rank)
    return f"{name}: {shown(named(zone.places))}" if zone.places else name


def figures(part: Finding | Tracked) -> str:
    """Observed against expected."""
    cases = _("{n} {n|case|cases}", n=part.cases)
    if part.start:
        first, last = (date.fromisoformat(str(one)) for one in (part.start, part.end))
        cases = f"{cases} {shown(days(first, last))}"
    return _(
        "{cases}, where {n} were expected (p = {p}).",
        cases=cases,
        n=number(part.expected, 1),
        p=p_text(part.p_value),
    )


def cluster_grade(cluster: Tracked | Change) -> Grade:
    return evidence.grade(cluster.evidence, cluster.alarm, cluster.status == "dismissed")


def sureness(grade: Grade, p_value: float = 1) -> str:
    """The evidence in a few words. The p-value counts only for a zone that is rising or high.

    >>> sureness("rising", 0.001), sureness("high", 0.001), sureness("doubtful", 0.001)
    ('Very sure.', 'Fairly sure.', 'Doubtful.')
    """
    if grade == "rising" and p_value <= 0.002:
        return _("Very sure.")
    if grade in ("rising", "high"):
        return _("Fairly sure.") if p_value < 0.05 else _("Not very sure.")
    return _("Not sure.") if grade == "unchecked" else f"{shown(evidence.GRADES[grade])}."


def chance(p_value: float, recurrence_days: float | None) -> str:
    """A p-value in words. Chance gives a p-value of p or less about once in 1 / p scans."""
    if recurrence_days:
        return _(
            "Chance alone gives one as strong about every {n} days.",
            n=rounded(round(recurrence_days)),
        )
    return _(
        "Chance alone gives one as strong about once in {n} scans.", n=rounded(round(1 / p_value))
    )


def change(one: Change) -> str:
    if one.state == "growing" and one.before and one.evidence != "dropped":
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
