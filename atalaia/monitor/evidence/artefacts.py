"""Checks for what can make a cluster with no outbreak. docs/methods/evidence.md describes each.

Each check works out the cases that the zone would have had, and would have been expected to have,
without the artefact. The artefact explains the zone if the zone is then no longer significant.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import pdtr

from atalaia.core.messages import Message, listed
from atalaia.core.types import Bools
from atalaia.monitor.evidence.checks import Artefact, Check
from atalaia.monitor.evidence.comparisons import Standing
from atalaia.monitor.evidence.records import CaseRecords, Days, OwnPast, poisson_llr

_RARE = 0.001
_CLEAR_Z, _LEAST_Z = 3, 1.28  # by chance, a z above 1.28 comes one time in ten


@dataclass(frozen=True, eq=False)
class Suspect:
    """A zone to be checked: the records `inside` it, its days, and its best standing."""

    records: CaseRecords
    inside: Bools
    days: Days
    standing: Standing

    @property
    def now(self) -> Bools:
        return self.inside & self.records.during(self.days)

    @property
    def rise(self) -> OwnPast:
        return self.records.own_past(self.records.cases, self.inside, self.days)

    def judged(
        self, artefact: Artefact, finding: Message, fewer: float = 0, expected_times: float = 1
    ) -> Check:
        """The check's outcome, with `fewer` cases and the expected cases multiplied."""
        standing = self.standing
        cases, expected = standing.cases, standing.expected
        if standing.against == "past":
            cases, expected = self.rise.now, self.rise.expected
        # The scans have different models, so the ratio is scaled as a plain count's would be.
        whole = 1e6 * max(cases, expected * expected_times)
        left = poisson_llr(cases - fewer, expected * expected_times, whole)
        llr = standing.llr * left / (poisson_llr(cases, expected, whole) or math.inf)
        return Check(artefact, "partly" if llr > standing.needed_llr else "explains", finding)


def check_artefacts(suspect: Suspect, of_tests: bool) -> tuple[Check, ...]:
    """Where the analysis is `of_tests`, a change in the share of negatives is the very signal."""
    classification = (
        Check("classification", "not_possible") if of_tests else _classification(suspect)
    )
    return (
        classification,
        _testing(suspect),
        _backlog(suspect),
        _one_point(suspect),
        _silence(suspect),
    )


def _has_discarded_past(suspect: Suspect) -> bool:
    records = suspect.records
    return bool(records.discarded[records.day < suspect.days[0]].any())


def _classification(suspect: Suspect) -> Check:
    """A real outbreak adds notifications. Fewer of them being discarded adds none."""
    if not _has_discarded_past(suspect):
        return Check("classification", "not_possible")
    records, cases = suspect.records, suspect.rise
    notified = records.own_past(records.cases + records.discarded, suspect.inside, suspect.days)
    # The extra cases that do not show among all notifications, and the chance in that figure.
    missing = cases.excess - notified.excess
    discarded = records.own_past(records.discarded, suspect.inside, suspect.days)
    error = math.sqrt(discarded.expected * (1 + discarded.expected / max(discarded.before, 0.5)))
    if cases.excess <= 0 or missing < max(cases.excess / 2, _LEAST_Z * error):
        # A few extra cases are lost among many negatives, whether they are real or not.
        return Check(
            "classification", "clear" if cases.excess >= _LEAST_Z * error else "not_possible"
        )
    finding = Message(
        "artefact.classification",
        "Fewer notifications were discarded, which accounts for about {missing} of its {excess} "
        "extra cases: in all it had {notified} notifications, where its own past suggests "
        "{expected}.",
        missing=min(missing, cases.excess),
        excess=cases.excess,
        notified=notified.now,
        expected=notified.expected,
    )
    return suspect.judged("classification", finding, fewer=missing)


def _testing(suspect: Suspect) -> Check:
    """More testing finds more cases, and more negatives in the same proportion."""
    records = suspect.records
    negatives = records.own_past(records.discarded, suspect.inside, suspect.days)
    # Where most notifications are cases, an outbreak itself brings more discarded ones.
    is_screening = negatives.now >= 2 * suspect.rise.now
    if not _has_discarded_past(suspect) or suspect.standing.against == "tests":
        return Check("testing", "not_possible")
    if not is_screening or negatives.z < _CLEAR_Z:
        return Check("testing", "clear")
    finding = Message(
        "artefact.testing",
        "More people were tested: it had {negatives} negatives, where its own past suggests "
        "{expected}.",
        negatives=negatives.now,
        expected=negatives.expected,
    )
    return suspect.judged("testing", finding, expected_times=negatives.now / negatives.expected)


def _backlog(suspect: Suspect) -> Check:
    records, now = suspect.records, suspect.now & (suspect.records.cases > 0)
    if not now.any():
        return Check("backlog", "not_possible")
    # A backlog that kept its true dates: the onsets of many days, all notified on one.
    late = now & (records.notified > 0)
    if late.any():
        days, of_row = np.unique(records.notified[late], return_inverse=True)
        batch = now & (records.notified == days[np.bincount(of_row, records.cases[late]).argmax()])
        count, same_day = records.cases[batch].sum(), records.notified == records.notified[batch][0]
        elsewhere = records.during(suspect.days) & ~suspect.inside
        is_usual = 2 * records.cases[elsewhere & same_day].sum() > records.cases[elsewhere].sum()
        if (
            2 * count >= records.cases[now].sum()
            and np.ptp(records.day[batch]) >= 7
            and not is_usual
        ):
            finding = Message(
                "artefact.notified_together",
                "{n} of its cases, which began over more than a week, were notified on one day.",
                n=count,
            )
            return suspect.judged("backlog", finding, fewer=count)
    return _pile_after_a_gap(suspect)


def _pile_after_a_gap(suspect: Suspect) -> Check:
    """A backlog dated by its entry: a pile of cases on one day, after days with too few."""
    records, first = suspect.records, int(suspect.records.day.min())
    here, elsewhere = (
        np.bincount(records.day - first, records.cases * part, suspect.days[1] - first + 1)
        for part in (suspect.inside, ~suspect.inside)
    )
    start = max(suspect.days[0] - first, 0)
    peak = start + int(here[start:].argmax())
    for length in (28, 21, 14, 7):
        if peak - length < 7:
            continue
        share = here[: peak - length].sum() / max(elsewhere[: peak - length].sum(), 1)
        seen, due = here[peak - length : peak].sum(), share * elsewhere[peak - length : peak].sum()
        pile = here[peak] - share * elsewhere[peak]
        if 2 * seen <= due and pdtr(seen, due) < _RARE and pile >= (due - seen) / 2:
            finding = Message(
                "artefact.backlog",
                "{n} of its cases are of one day, after {days} days with far too few, as when a "
                "unit enters a backlog.",
                n=here[peak],
                days=length,
            )
            # The gap also lowered the zone's own past.
            times = max(share * elsewhere[start:].sum() / suspect.rise.expected, 1)
            is_past = suspect.standing.against == "past"
            return suspect.judged(
                "backlog", finding, min(pile, due - seen), times if is_past else 1
            )
    return Check("backlog", "clear")


def _one_point(suspect: Suspect) -> Check:
    """Count each home once, in the zone and elsewhere."""
    records = suspect.records
    repeats = records.shares_home & (records.cases == 1)  # a row of counts is a place, not a home
    usual = repeats[~suspect.now].sum() / max(records.cases[~suspect.now].sum(), 1)
    # Where most cases share a point everywhere, the points are streets or postcodes, not homes.
    if np.isnan(records.lonlat[suspect.now]).all() or usual > 0.75:
        return Check("one_point", "not_possible")
    if (count := int(repeats[suspect.now].sum())) < 2:
        return Check("one_point", "clear")
    finding = Message(
        "artefact.one_point",
        "{n} of its cases are at exactly the position of another case, as in one household or at "
        "a placeholder point.",
        n=count,
    )
    return suspect.judged("one_point", finding, count, 1 - usual)


def _silence(suspect: Suspect) -> Check:
    """When one area stops reporting, every other seems to have risen."""
    records, outside = suspect.records, ~suspect.inside & (suspect.records.area >= 0)
    if records.areas is None or not records.has_enough_past(suspect.days):
        return Check("silence", "not_possible")
    now, before = (
        np.bincount(records.area[part], records.cases[part], len(records.areas.keys))
        for part in (
            outside & records.during(suspect.days),
            outside & (records.day < suspect.days[0]),
        )
    )
    # The zone's own change counts too, or the silent could be all that is left to compare with.
    rise = suspect.rise
    due = before * (rise.now + now.sum()) / max(rise.before + before.sum(), 1)
    days_now, days_before = (
        suspect.days[1] - suspect.days[0] + 1,
        suspect.days[0] - records.day.min(),
    )
    due = np.minimum(due, before * days_now / days_before)
    silent = (5 * now <= due) & (pdtr(now, due) < _RARE)
    if not silent.any():
        return Check("silence", "clear")
    names = [records.areas.labels[at] for at in np.argsort(-due * silent)[: min(silent.sum(), 4)]]
    finding = Message(
        "artefact.silence",
        "There are far fewer cases than before in {places}. If reporting has stopped there, other "
        "places seem higher than they are.",
        places=listed(names),
    )
    change = (
        now[~silent].sum() / before[~silent].sum() if now[~silent].any() else days_now / days_before
    )
    times = change * max(before.sum(), 0.5) / max(now.sum(), 0.5)
    return suspect.judged("silence", finding, expected_times=max(times, 1))
