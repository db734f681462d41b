"""From the night's comparisons to each zone's evidence, alarm and reason."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from atalaia.core.messages import Message
from atalaia.core.types import Bools
from atalaia.monitor.evidence.artefacts import Suspect, check_artefacts
from atalaia.monitor.evidence.checks import UNCHECKED, Artefact, Check
from atalaia.monitor.evidence.comparisons import OFFICIAL, Against, Comparison, Standing
from atalaia.monitor.evidence.records import CaseRecords, Days
from atalaia.scan.clusters import Cluster
from atalaia.scan.settings import Penalty
from atalaia.scan.windows.circles import penalty_factor
from atalaia.scan.zones import Evidence

_ORDER: tuple[Evidence, ...] = ("rising", "high", "unchecked", "doubtful")


@dataclass(frozen=True)
class Verdict:
    """`artefact` is the one that explains the zone, if any does.

    `p_value` is that of the comparison which the evidence rests on.
    """

    evidence: Evidence
    alarm: bool
    reason: str
    checks: tuple[Check, ...] = ()
    artefact: Artefact | None = None
    p_value: float = 1

    @property
    def order(self) -> tuple[bool, int]:
        """Zones are ranked by this, the least first."""
        return not self.alarm, _ORDER.index(self.evidence)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A significant cluster of one comparison, with the official records `inside` it."""

    cluster: Cluster
    source: Comparison
    days: Days
    inside: Bools
    verdict: Verdict


@dataclass(frozen=True, kw_only=True, eq=False)
class NightScans:
    """All that one analysis has to judge by. `main` is its own scan, if it had the data for one.

    `days` are those scanned. The analysis is `of_tests` if its signal is the share of positives.
    It `has_newcomers` if its own scan counted volunteers who are not yet established.
    `penalty` is that of its long ellipses.
    """

    records: CaseRecords
    days: Days
    main: Comparison | None
    others: Sequence[Comparison]
    of_tests: bool = False
    has_newcomers: bool = False
    penalty: Penalty = "none"

    @property
    def comparisons(self) -> list[Comparison]:
        return [*filter(None, [self.main]), *self.others]


def shared_level(
    alpha: float, replicates: int, comparisons: Sequence[Against], has_own: bool = False
) -> float:
    """The p-value that each official comparison must be below, to keep to `alpha` together.

    This is Bonferroni's rule. Unless the analysis `has_own` official scan among them, half is the
    most that one gets, which leaves room for the study's scan. Whether that scan can run makes no
    difference, or volunteers could remove a zone by taking part.

    >>> shared_level(0.1, 999, ["volunteers", "past"]), shared_level(0.1, 999, ["past"])
    (0.05, 0.05)
    """
    share = alpha / max(sum(one in OFFICIAL for one in comparisons), 1 if has_own else 2)
    return min(max(share, 1.5 / (replicates + 1)), alpha)  # few replicates cannot show a small p


def judge_night(night: NightScans) -> list[Candidate]:
    """The main scan's significant high clusters, then those that only other comparisons found."""
    own = [one for one in night.main.clusters if one.rate == "high"] if night.main else []
    kept = [_candidate(night, one, night.main) for one in own if one.significant and night.main]
    added = [
        _candidate(night, cluster, comparison)
        for comparison in night.others
        for cluster in comparison.clusters
        if cluster.p_value < comparison.level
    ]
    for one in sorted(added, key=lambda one: (one.verdict.order, one.source.against != "past")):
        if not any(_stands_for(other, one) for other in kept):
            kept.append(one)
    return kept


def _candidate(night: NightScans, cluster: Cluster, source: Comparison) -> Candidate:
    days = night.days
    if cluster.start and cluster.end:
        days = cluster.start.toordinal(), cluster.end.toordinal()
    inside = night.records.within(cluster.geometry)
    standings = {source.against: source.standing_of_own(cluster)}
    ellipse = cluster.ellipse
    ratio = ellipse.long_m / ellipse.short_m if ellipse and ellipse.short_m else 1
    penalty = penalty_factor(ratio, night.penalty)
    for other in night.comparisons:
        if other is not source and (standing := other.standing_of(cluster.geometry, penalty)):
            standings[other.against] = standing
    if cluster.start and "past" not in standings:
        # A scan in time is the night's only scan, so its own replicates set the bar for a rise.
        rise = night.records.own_past(night.records.cases, inside, days)
        standings["past"] = source.standing("past", rise.now, rise.expected, rise.llr * penalty)
    best = next(
        (standings[one] for one in OFFICIAL if one in standings and standings[one].is_significant),
        None,
    )
    suspect = Suspect(night.records, inside, days, best or standings[source.against])
    verdict = (
        _supported(suspect, standings)
        if best
        else _unsupported(suspect, standings, night.has_newcomers)
    )
    checks = check_artefacts(suspect, night.of_tests)
    explaining = next((one for one in checks if one.outcome == "explains"), None)
    if explaining and verdict.evidence != "doubtful":
        verdict = Verdict("doubtful", False, explaining.finding, artefact=explaining.artefact)
    return Candidate(
        cluster,
        source,
        days,
        inside,
        replace(verdict, checks=checks, p_value=suspect.standing.p_value),
    )


def _supported(suspect: Suspect, standings: dict[Against, Standing]) -> Verdict:
    if suspect.standing.against == "past":
        rise = suspect.rise
        if "symptoms" in standings and standings["symptoms"].is_significant:
            reason = Message(
                "evidence.rising_with_symptoms",
                "It had {n} {n|case|cases} where its own past suggests {expected:,.1f}, and more "
                "of its volunteers are ill too.",
                n=rise.now,
                expected=rise.expected,
            )
        else:
            reason = Message(
                "evidence.rising",
                "It had {n} {n|case|cases} where its own past suggests {expected:,.1f}.",
                n=rise.now,
                expected=rise.expected,
            )
        return Verdict("rising", True, reason)
    if suspect.standing.against == "residents":
        what = Message("evidence.above_residents", "It has more cases than its residents suggest")
    else:
        what = Message("evidence.above_tests", "More of its tests are positive than elsewhere")
    if suspect.records.has_enough_past(suspect.days):
        reason = Message(
            "evidence.high", "{what}, but its own past shows no clear rise.", what=what
        )
        return Verdict("high", False, reason)
    reason = Message(
        "evidence.high_with_no_past",
        "{what}, and there is too little past to tell whether that is new.",
        what=what,
    )
    return Verdict("high", True, reason)


def _unsupported(
    suspect: Suspect, standings: dict[Against, Standing], has_newcomers: bool
) -> Verdict:
    found_by = suspect.standing.against
    has_past = "past" in standings and suspect.records.has_enough_past(suspect.days)
    if found_by in OFFICIAL:
        reason = Message(
            "evidence.chance",
            "Among all of tonight's comparisons, chance could give one as strong.",
        )
    elif found_by == "symptoms":
        reason = Message(
            "evidence.symptoms_only",
            "More of its volunteers say that they are ill, but official cases do not show it.",
        )
    elif has_past or "residents" in standings or "tests" in standings:
        reason = Message(
            "evidence.volunteers_only",
            "It stands out only against volunteers, so it may only mark where few take part.",
        )
    elif has_newcomers and not (
        "established" in standings and standings["established"].is_significant
    ):
        reason = Message(
            "evidence.newcomers_only", "It stands out only when the newest volunteers are counted."
        )
    else:
        return Verdict("unchecked", True, UNCHECKED)
    return Verdict("doubtful", False, reason)


def _stands_for(kept: Candidate, new: Candidate) -> bool:
    """Whether a zone that is as trustworthy already holds most of what another one adds."""
    if kept.verdict.order > new.verdict.order:
        return False
    rows = new.source.locations.rows_at(new.cluster.window.locations)
    compared = new.source.compared
    held = np.asarray(shapely.intersects_xy(kept.cluster.geometry, compared.spots[rows]))
    excess = new.cluster.cases - new.cluster.expected
    return bool(compared.rows.cases[rows][held].sum() >= 2 / 3 * excess)
