"""A result in plain words, for the terminal and the map alike.

Each function returns a message, so that its words can be stored or put inside another message.
"""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Protocol

from atalaia.core import messages
from atalaia.core.messages import Message, joined
from atalaia.monitor.incomplete import Incomplete
from atalaia.report import evidence as judged
from atalaia.report.weeks import dated, week_span
from atalaia.scan.clusters import Cluster
from atalaia.scan.period import Period
from atalaia.scan.result import ScanResult
from atalaia.scan.tallies import Tally
from atalaia.scan.zones import Zone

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


def totals(result: ScanResult) -> Message:
    """What was scanned."""
    locations = result.basis.locations
    where = Message("result.locations", "{n} {n|location|locations}", n=len(locations.xy))
    if (timeline := locations.timeline) and timeline.edges:
        where = joined([where, days(timeline.edges[0], timeline.edges[-1] - timedelta(1))], ", ")
    if result.model == "permutation":
        return Message(
            "result.total_cases", "{n} {n|case|cases}, at {where}.", n=result.cases, where=where
        )
    if result.model == "bernoulli":
        return Message(
            "result.total_cases_and_controls",
            "{n} {n|case|cases} and {controls} {controls|control|controls}, at {where}.",
            n=result.cases,
            controls=result.population - result.cases,
            where=where,
        )
    return Message(
        "result.total_cases_in_population",
        "{n} {n|case|cases} in a population of {people}, at {where}.",
        n=result.cases,
        people=result.population,
        where=where,
    )


def method(result: ScanResult) -> Message:
    """How it was scanned."""
    settings, timeline = result.basis.settings, result.basis.locations.timeline
    period = timeline.period if timeline else Period()
    scans = {
        None: Message("result.spatial_scan", "Kulldorff's spatial scan"),
        "prospective": Message(
            "result.prospective_scan", "Kulldorff's prospective space-time scan"
        ),
        "retrospective": Message(
            "result.retrospective_scan", "Kulldorff's retrospective space-time scan"
        ),
    }
    models = {
        "bernoulli": Message("result.bernoulli_model", "Bernoulli model"),
        "poisson": Message("result.poisson_model", "Poisson model"),
        "permutation": Message("result.permutation_model", "permutation model"),
    }
    parts = [scans[period.time], models[result.model]]
    if adjustments := _adjustments(result):
        parts.append(Message("result.adjusted", "adjusted for {what}", what=listed(adjustments)))
    parts.append(
        Message("result.replicates", "{n} {n|replicate|replicates}", n=settings.replicates)
    )
    if period.recurrence_days is None:
        return Message(
            "result.method_by_p",
            "{scan}. Significant means p < {alpha:g}.",
            scan=joined(parts, ", "),
            alpha=settings.alpha,
        )
    return Message(
        "result.method_by_recurrence",
        "{scan}. Significant means a recurrence interval of {n} {n|day|days} or more.",
        scan=joined(parts, ", "),
        n=period.recurrence_days,
    )


def _adjustments(result: ScanResult) -> list[Message]:
    timeline = result.basis.locations.timeline
    adjustments = []
    if timeline and timeline.period.adjust_weekday:
        adjustments.append(Message("result.weekday", "weekday"))
    if result.basis.locations.rows.strata is not None:
        adjustments.append(Message("result.covariates", "covariates"))
    if timeline and timeline.trend_percent is not None:
        adjustments.append(
            Message("result.trend", "a trend of {n:+.3g}% a year", n=timeline.trend_percent)
        )
    return adjustments


def is_judged(result: ScanResult) -> bool:
    """Whether its zones have evidence, as those of a nightly run do."""
    return any(zone.reason for zone in result.zones)


def verdict(result: ScanResult) -> Message:
    """The answer in a sentence or two."""
    if is_judged(result):
        return judged.verdict(result.zones)
    if not result.zones:
        return Message(
            "result.no_cluster",
            "No significant cluster: no place has more cases than chance would explain.",
        )
    return Message(
        "result.clusters_found",
        "{n} significant {n|cluster|clusters}. Test first in zone 1.",
        n=sum(cluster.significant for cluster in result.clusters),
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


def whereabouts(cluster: Cluster, on_earth: bool) -> Message:
    """The circle. Its centre may be a home, so it is given only to about 100 m."""
    x, y = cluster.centre
    if on_earth:
        centre = Message("result.on_earth", "latitude {y:.3f}, longitude {x:.3f}", x=x, y=y)
    else:
        centre = Message("result.on_plane", "x {x:g}, y {y:g}", x=x, y=y)
    if cluster.radius == 0:
        return Message("result.one_location", "One location, at {centre}.", centre=centre)
    radius = length(cluster.radius, on_earth)
    return Message("result.circle", "Within {radius} of {centre}.", radius=radius, centre=centre)


def counts(part: Tally) -> Message:
    """Observed against expected."""
    if isinstance(part, Zone) and part.found_by == "past" and not part.clusters:
        # Its population counts earlier cases, not people.
        return Message(
            "result.counts_alone",
            "{n} {n|case|cases}, where {expected:,.1f} were expected.",
            n=part.cases,
            expected=part.expected,
        )
    if part.start and part.end:
        scope = days(part.start, part.end)
    else:
        scope = Message("result.among_people", "among {n} {n|person|people}", n=part.population)
    return Message(
        "result.counts",
        "{n} {n|case|cases} {scope}, where {expected:,.1f} were expected.",
        n=part.cases,
        scope=scope,
        expected=part.expected,
    )


def risk(part: Tally) -> Message:
    """The relative risk."""
    if math.isinf(part.relative_risk):
        return Message(
            "result.infinite_risk", "Every case is here, so the relative risk is infinite"
        )
    return Message("result.relative_risk", "Relative risk {risk:,.2f}", risk=part.relative_risk)


def evidence(part: Cluster | Zone) -> Message:
    """The p-values. An overlap has none of its own."""
    p = p_text(part.p_value)
    if isinstance(part, Zone) and part.kind == "overlap":
        return Message("result.p_of_overlap", "each cluster has p = {p} or less", p=p)
    text = Message("result.p_value", "p = {p}", p=p)
    if isinstance(part, Cluster) and part.gumbel_p_value is not None:
        gumbel = p_text(part.gumbel_p_value)
        text = Message("result.p_with_gumbel", "p = {p} (Gumbel p = {gumbel})", p=p, gumbel=gumbel)
    if isinstance(part, Cluster) and part.recurrence_days is not None:
        recurrence = Message(
            "result.recurrence",
            "chance gives one as strong every {n} {n|day|days}",
            n=round(part.recurrence_days),
        )
        text = joined([text, recurrence], "; ")
    return text
