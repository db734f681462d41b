"""A result in plain words, for the terminal and the map alike.

Each function returns a message, so that its words can be stored or put inside another message.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import Protocol

from atalaia.core import messages
from atalaia.core.messages import Message, joined
from atalaia.monitor.incomplete import Incomplete
from atalaia.report import evidence as judged
from atalaia.report.scan.traits import seeks_places_to_test, sought, trait, trait_in, unzoned
from atalaia.report.weeks import dated, week_span
from atalaia.scan.clusters import Cluster
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult
from atalaia.scan.zones import Zone, makes_zone

CONFIRMED = Message("result.confirmed", "A scan against the resident population finds it too.")
STATES = {
    "new": Message("result.state_new", "new"),
    "ongoing": Message("result.state_ongoing", "ongoing"),
    "growing": Message("result.state_growing", "growing"),
    "ended": Message("result.state_ended", "ended"),
}
STATUSES = {
    "unreviewed": Message("result.status_unreviewed", "unreviewed"),
    "investigating": Message("result.status_investigating", "investigating"),
    "confirmed": Message("result.status_confirmed", "confirmed"),
    "dismissed": Message("result.status_dismissed", "dismissed"),
    "closed": Message("result.status_closed", "closed"),
}
_FOUND = Message(
    "result.other_clusters_found",
    "{n} significant {n|cluster has|clusters have} {trait}.",
    n=0,
    trait="",
)
_ALSO_FOUND = Message(
    "result.also_found",
    "There {n|is|are} also {n} significant {n|cluster|clusters} with {trait}.",
    n=0,
    trait="",
)
_PLACES_NAMED = 4
_FOUND_BY: dict[str | None, Message] = {
    "past": Message("result.found_by_past", "found against its own past"),
    "residents": Message("result.found_by_residents", "found against residents"),
    "tests": Message("result.found_by_tests", "found among tests"),
}


class HasPlaces(Protocol):
    """A cluster, a zone or anything else that names its places."""

    @property
    def places(self) -> Sequence[str]: ...


class NightFigures(HasPlaces, Protocol):
    """What is known of a followed cluster on one night."""

    @property
    def start(self) -> date: ...
    @property
    def end(self) -> date: ...
    @property
    def cases(self) -> int: ...
    @property
    def expected(self) -> float: ...
    @property
    def p_value(self) -> float: ...


def listed(items: Sequence[object]) -> Message:
    """
    >>> listed([1, 2, 3])
    '1, 2 and 3'
    """
    return messages.listed(items)


def p_text(p: float) -> Message:
    """Three significant digits, so that a small p is never rounded to 0.

    >>> p_text(0.094), p_text(0.0001), p_text(3.21e-17)
    ('0.094', '0.0001', '3.2e-17')
    """
    if p >= 1e-4:
        return Message("result.p_digits", "{p:.3g}", p=p)
    return Message("result.p_exponent", "{p:.1e}", p=p)


def length(value: float, on_earth: bool) -> Message:
    """Metres or kilometres, or the plane's own unit."""
    if on_earth and value < 1000:
        return Message("result.metres", "{n} m", n=value)
    if on_earth:
        return Message("result.kilometres", "{n:,.1f} km", n=value / 1000)
    if value < 1000:
        return Message("result.few_units", "{n:,.4g} units", n=value)
    return Message("result.many_units", "{n} units", n=value)


def days(start: date, end: date) -> Message:
    """A span of days, both included, with their weeks."""
    if start == end:
        return Message("result.on_day", "on {day}", day=dated(start))
    span = Message("result.from_day_to_day", "from {start} to {end}", start=start, end=end)
    return Message("result.in_weeks", "{days} ({weeks})", days=span, weeks=week_span(start, end))


def incomplete_days(incomplete: Incomplete) -> Message:
    """Which days still lack cases, and how that is known."""
    if incomplete.by_delays:
        return Message(
            "result.incomplete_by_delays",
            "The days from {day} on are incomplete, to judge by the city's reporting delays. "
            "Low counts there do not mean a fall.",
            day=dated(incomplete.first),
        )
    return Message(
        "result.incomplete_assumed",
        "The reporting delays are not known, so the days from {day} on are taken as incomplete. "
        "Low counts there do not mean a fall.",
        day=dated(incomplete.first),
    )


def is_judged(result: ScanResult) -> bool:
    """Whether its zones have evidence, as those of a nightly run do."""
    return any(zone.reason for zone in result.zones)


def verdict(result: ScanResult) -> Message:
    """The answer in a sentence or two."""
    others = unzoned(result)
    if result.basis.settings.window == "temporal" and others:
        first = others[:_PLACES_NAMED]
        rates = dict.fromkeys(one.rate for one in first)
        return joined(_unusual_days(result, [c for c in first if c.rate == rate]) for rate in rates)
    sentences = [_zones_found(result)] if result.zones else []
    for rate, count in Counter(one.rate for one in others).items():
        sentence = _ALSO_FOUND if sentences else _FOUND
        sentences.append(sentence.with_values(n=count, trait=trait(result.model, rate)))
    if len(sentences) > 1:
        return joined(sentences)
    return sentences[0] if sentences else _nothing_found(result)


def _unusual_days(result: ScanResult, clusters: Sequence[Cluster]) -> Message:
    """The clusters are all high, or all low."""
    return Message(
        "result.unusual_days",
        "The region as a whole had {trait} {days}.",
        trait=trait_in(result, clusters[0].rate),
        days=listed([days(one.start, one.end) for one in clusters if one.start and one.end]),
    )


def _zones_found(result: ScanResult) -> Message:
    if is_judged(result):
        return judged.verdict(result.zones)
    count = sum(map(makes_zone, result.clusters))
    if MODELS[result.model].has_values:
        return Message(
            "result.value_clusters_found",
            "{n} significant {n|cluster has|clusters have} {trait}. Look first at zone 1.",
            n=count,
            trait=trait(result.model, "high"),
        )
    if result.basis.settings.rates == "both":
        return Message(
            "result.high_clusters_found",
            "{n} significant {n|cluster has|clusters have} more cases than expected. Test first "
            "in zone 1.",
            n=count,
        )
    return Message(
        "result.clusters_found",
        "{n} significant {n|cluster|clusters}. Test first in zone 1.",
        n=count,
    )


def _nothing_found(result: ScanResult) -> Message:
    if seeks_places_to_test(result):
        return Message(
            "result.no_cluster",
            "No significant cluster: no place has more cases than chance would explain.",
        )
    if result.basis.settings.window == "temporal":
        return Message(
            "result.no_unusual_days",
            "No significant cluster: no period has {trait}, beyond what chance would explain.",
            trait=sought(result),
        )
    return Message(
        "result.no_unusual_place",
        "No significant cluster: no place has {trait}, beyond what chance would explain.",
        trait=sought(result),
    )


def origin(zone: Zone) -> Message:
    """Which clusters make a zone, or else which other comparison found it."""
    if not zone.clusters:
        among_volunteers = Message("result.found_by_volunteers", "found among volunteers")
        return _FOUND_BY.get(zone.found_by, among_volunteers)
    if zone.kind == "overlap":
        return Message(
            "result.zone_of_overlap", "where clusters {ranks} overlap", ranks=listed(zone.clusters)
        )
    return Message("result.zone_of_cluster", "cluster {rank:d}", rank=zone.clusters[0])


def counted(result: ScanResult, zone: Zone) -> Cluster | Zone:
    """What holds a zone's figures: its cluster if it has exactly one, and otherwise itself."""
    return result.clusters[zone.clusters[0] - 1] if len(zone.clusters) == 1 else zone


def places(part: HasPlaces) -> Message:
    """The names of the places with the greatest excess, if the table has names."""
    return named(part.places)


def named(names: Sequence[str]) -> Message:
    """The first few names, and how many more there are."""
    if len(names) <= _PLACES_NAMED:
        return listed(names)
    more = Message("result.more_places", "{n} more", n=len(names) - _PLACES_NAMED)
    return listed([*names[:_PLACES_NAMED], more])


def sighting(part: NightFigures) -> Message:
    """A followed cluster's figures on one night."""
    scope = days(part.start, part.end)
    if part.places:
        scope = Message("result.in_places", "in {places} {days}", places=places(part), days=scope)
    return Message(
        "result.sighting",
        "{n} {n|case|cases} {scope}, where {expected:,.1f} were expected; p = {p}.",
        n=part.cases,
        scope=scope,
        expected=part.expected,
        p=p_text(part.p_value),
    )
