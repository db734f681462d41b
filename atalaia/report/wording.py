"""A result in plain words, for the terminal and the map alike."""

import math
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from atalaia.core.language import _
from atalaia.scan.clusters import Cluster, Tally
from atalaia.scan.period import Period
from atalaia.scan.result import ScanResult
from atalaia.scan.zones import Zone

CONFIRMED = "A scan against the resident population finds it too."
_PLACES_NAMED = 4


def plural(count: float, one: str, many: str | None = None) -> str:
    """
    >>> plural(1, "case"), plural(1583, "person", "people")
    ('1 case', '1,583 people')
    """
    return f"{count:,.0f} {one if count == 1 else many or one + 's'}"


def listed(items: Sequence[object]) -> str:
    """
    >>> listed([1, 2, 3])
    '1, 2 and 3'
    """
    *first, last = map(str, items)
    return _("{first} and {last}", first=", ".join(first), last=last) if first else last


def p_text(p: float) -> str:
    """Three significant digits, so that a small p is never rounded to 0.

    >>> p_text(0.094), p_text(0.0001), p_text(3.21e-17)
    ('0.094', '0.0001', '3.2e-17')
    """
    return f"{float(f'{p:.3g}'):.8f}".rstrip("0").rstrip(".") if p >= 1e-4 else f"{p:.1e}"


def length(value: float, on_earth: bool) -> str:
    """Metres or kilometres, or the plane's own unit."""
    if not on_earth:
        return f"{value:,.4g} units" if value < 1000 else f"{value:,.0f} units"
    return f"{value:,.0f} m" if value < 1000 else f"{value / 1000:,.1f} km"


def days(start: date, end: date) -> str:
    """A span of days, both included."""
    return f"on {start}" if start == end else f"from {start} to {end}"


def totals(result: ScanResult) -> str:
    """What was scanned."""
    where = plural(len(result.basis.locations.xy), "location")
    if (timeline := result.basis.locations.timeline) and timeline.edges:
        where += f", {days(timeline.edges[0], timeline.edges[-1] - timedelta(1))}"
    if result.model == "permutation":
        return f"{plural(result.cases, 'case')}, at {where}."
    if result.model == "bernoulli":
        others = f"and {plural(result.population - result.cases, 'control')}"
    else:
        others = f"in a population of {result.population:,.0f}"
    return f"{plural(result.cases, 'case')} {others}, at {where}."


def method(result: ScanResult) -> str:
    """How it was scanned."""
    settings, timeline = result.basis.settings, result.basis.locations.timeline
    period = timeline.period if timeline else Period()
    adjusted = ["weekday"] * period.adjust_weekday
    adjusted += ["covariates"] * (result.basis.locations.rows.strata is not None)
    if timeline and timeline.trend_percent is not None:
        adjusted.append(f"a trend of {timeline.trend_percent:+.3g}% a year")
    parts = [
        f"Kulldorff's {f'{period.time} space-time' if period.time else 'spatial'} scan",
        f"{result.model if result.model == 'permutation' else result.model.title()} model",
        *([f"adjusted for {listed(adjusted)}"] if adjusted else []),
        plural(settings.replicates, "replicate"),
    ]
    rule = f"p < {settings.alpha:g}"
    if period.recurrence_days is not None:
        rule = f"a recurrence interval of {plural(period.recurrence_days, 'day')} or more"
    return f"{', '.join(parts)}. Significant means {rule}."


def verdict(result: ScanResult) -> str:
    """The answer in one sentence."""
    if not result.zones:
        return "No significant cluster: no place has more cases than chance would explain."
    found = plural(sum(cluster.significant for cluster in result.clusters), "significant cluster")
    return f"{found}. Test first in zone 1."


def origin(zone: Zone) -> str:
    """Which clusters make a zone."""
    if zone.kind == "overlap":
        return f"where clusters {listed(zone.clusters)} overlap"
    return f"cluster {zone.clusters[0]}"


def places(part: Any) -> str:
    """The names of the places with the greatest excess, if the table has names."""
    return named(part.places)


def named(names: Sequence[str]) -> str:
    if len(names) > _PLACES_NAMED:
        return listed([*names[:_PLACES_NAMED], _("{n} more", n=len(names) - _PLACES_NAMED)])
    return listed(names) if names else ""


def sighting(part: Any) -> str:
    """A followed cluster's figures on one night."""
    where = f" in {places(part)}" if part.places else ""
    return (
        f"{plural(part.cases, 'case')}{where} {days(part.start, part.end)}, "
        f"where {part.expected:,.1f} were expected; p = {p_text(part.p_value)}."
    )


def whereabouts(cluster: Cluster, on_earth: bool) -> str:
    """The circle. Its centre may be a home, so it is given only to about 100 m."""
    x, y = cluster.centre
    centre = f"latitude {y:.3f}, longitude {x:.3f}" if on_earth else f"x {x:g}, y {y:g}"
    if cluster.radius == 0:
        return f"One location, at {centre}."
    return f"Within {length(cluster.radius, on_earth)} of {centre}."


def counts(part: Tally) -> str:
    """Observed against expected."""
    among = f"among {plural(part.population, 'person', 'people')}"
    scope = days(part.start, part.end) if part.start and part.end else among
    return f"{plural(part.cases, 'case')} {scope}, where {part.expected:,.1f} were expected."


def risk(part: Tally) -> str:
    """The relative risk."""
    if math.isinf(part.relative_risk):
        return "Every case is here, so the relative risk is infinite"
    return f"Relative risk {part.relative_risk:,.2f}"


def evidence(part: Cluster | Zone) -> str:
    """The p-values. An overlap has none of its own."""
    if isinstance(part, Zone) and part.kind == "overlap":
        return f"each cluster has p = {p_text(part.p_value)} or less"
    text = f"p = {p_text(part.p_value)}"
    if isinstance(part, Cluster) and part.gumbel_p_value is not None:
        text += f" (Gumbel p = {p_text(part.gumbel_p_value)})"
    if isinstance(part, Cluster) and part.recurrence_days is not None:
        text += f"; chance gives one as strong every {plural(round(part.recurrence_days), 'day')}"
    return text
