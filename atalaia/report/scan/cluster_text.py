"""One cluster or zone in plain words, for the terminal and the map alike."""

import math

from atalaia.core.messages import Message, joined
from atalaia.report.scan import value_text
from atalaia.report.scan.traits import seeks_places_to_test, trait_in
from atalaia.report.wording import days, length, p_text
from atalaia.scan.clusters import Cluster
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult
from atalaia.scan.tallies import SetTally, Tally
from atalaia.scan.zones import Zone

_COMPASS = (
    Message("result.west_east", "from west to east"),
    Message("result.southwest_northeast", "from south-west to north-east"),
    Message("result.south_north", "from south to north"),
    Message("result.southeast_northwest", "from south-east to north-west"),
)
_GINI = Message("result.is_gini", "It is a Gini cluster.")
_ITERATED = Message(
    "result.is_iterated",
    "It was found once the clusters before it had been taken out. Its figures leave them out too.",
)


def figures(result: ScanResult, part: Cluster | Zone) -> list[Message]:
    """What it holds, and how sure that is. Each is a line of its own."""
    lines = []
    if isinstance(part, Cluster) and not seeks_places_to_test(result):
        lines.append(_what_it_has(result, part))
    # A night's other comparisons add zones of counts, whatever its own model.
    is_own = isinstance(part, Cluster) or part.clusters
    if MODELS[result.model].has_values and is_own:
        lines += [value_text.people(part), *value_text.contrasts(part.values, part.population)]
        lines.append(joined([_evidence(part), "."], ""))
    else:
        lines += [_counts(result, part), joined([_risk(part), "; ", _evidence(part), "."], "")]
    lines += [_data_set(one) for one in part.data_sets]
    if isinstance(part, Cluster) and part.gini:
        lines.append(_GINI)
    if (
        isinstance(part, Cluster)
        and part.rank > 1
        and result.basis.settings.secondary == "iterative"
    ):
        lines.append(_ITERATED)
    return lines


def _what_it_has(result: ScanResult, cluster: Cluster) -> Message:
    what = trait_in(result, cluster.rate)
    if len(cluster.data_sets) > 1:
        return Message(
            "result.one_set_has", "In at least one data set, it has {trait}.", trait=what
        )
    return Message("result.it_has", "It has {trait}.", trait=what)


def _data_set(part: SetTally) -> Message:
    if part.values:
        text = joined(value_text.contrasts(part.values))
    else:
        text = _counts_alone(part)
        if part.expected:
            text = joined([text, " ", _risk(part), "."], "")
    if not (part.cases or part.expected):
        text = Message("result.nothing_here", "Nothing is on record here.")
    return Message("result.of_data_set", "Data set {name}: {text}", name=part.name, text=text)


def whereabouts(cluster: Cluster, on_earth: bool) -> Message:
    """The window. Its centre may be a home, so it is given only to about 100 m."""
    if cluster.shape == "temporal":
        return Message("result.whole_region", "The whole region.")
    x, y = cluster.centre
    if on_earth:
        centre = Message("result.on_earth", "latitude {y:.3f}, longitude {x:.3f}", x=x, y=y)
    else:
        centre = Message("result.on_plane", "x {x:g}, y {y:g}", x=x, y=y)
    if cluster.radius == 0:
        return Message("result.one_location", "One location, at {centre}.", centre=centre)
    if (ellipse := cluster.ellipse) and ellipse.long_m > ellipse.short_m:
        return Message(
            "result.ellipse",
            "An ellipse around {centre}. It is {long} long and {short} wide, and lies {direction}.",
            centre=centre,
            long=length(2 * ellipse.long_m, on_earth),
            short=length(2 * ellipse.short_m, on_earth),
            direction=_direction(ellipse.angle, on_earth),
        )
    if cluster.path_m is not None:
        return Message(
            "result.along_network",
            "Within {path} of {centre}, measured along the network.",
            path=length(cluster.path_m, on_earth),
            centre=centre,
        )
    radius = length(cluster.radius, on_earth)
    if cluster.shape not in ("circle", "ellipse"):
        return Message(
            "result.connected",
            "{n} connected {n|location|locations}, up to {radius} from {centre}.",
            n=len(cluster.window.locations),
            radius=radius,
            centre=centre,
        )
    return Message("result.circle", "Within {radius} of {centre}.", radius=radius, centre=centre)


def _direction(angle: float, on_earth: bool) -> Message:
    if on_earth:
        return _COMPASS[round(angle / 45) % 4]
    return Message("result.at_angle", "at {angle:.0f}° to the x axis", angle=angle)


def _counts(result: ScanResult, part: Tally) -> Message:
    """Observed against expected."""
    # Such a zone's population counts earlier cases, and data sets may share their people.
    is_by_past = isinstance(part, Zone) and part.found_by == "past" and not part.clusters
    if is_by_past or (part.data_sets and not part.start):
        return _counts_alone(part)
    scope = Message("result.among_people", "among {n} {n|person|people}", n=part.population)
    if part.start and part.end:
        is_usual = seeks_places_to_test(result) and result.basis.settings.window == "circle"
        has_people = MODELS[result.model].has_controls and not (is_usual or part.data_sets)
        when = days(part.start, part.end)
        scope = joined([scope, when]) if has_people else when
    return Message(
        "result.counts",
        "{n} {n|case|cases} {scope}, where {expected:,.1f} were expected.",
        n=part.cases,
        scope=scope,
        expected=part.expected,
    )


def _counts_alone(part: Tally | SetTally) -> Message:
    return Message(
        "result.counts_alone",
        "{n} {n|case|cases}, where {expected:,.1f} were expected.",
        n=part.cases,
        expected=part.expected,
    )


def _risk(part: Tally | SetTally) -> Message:
    if math.isinf(part.relative_risk):
        return Message(
            "result.infinite_risk", "Every case is here, so the relative risk is infinite"
        )
    return Message("result.relative_risk", "Relative risk {risk:,.2f}", risk=part.relative_risk)


def _is_beyond_replicates(cluster: Cluster) -> bool:
    """Whether p is the least that the replicates allow, and the Gumbel p is smaller still."""
    is_least = round(cluster.p_value * (len(cluster.window.maxima) + 1)) == 1
    gumbel = cluster.gumbel_p_value
    return is_least and gumbel is not None and gumbel < cluster.p_value


def _evidence(part: Cluster | Zone) -> Message:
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
        if _is_beyond_replicates(part):
            recurrence = Message("result.or_rarer", "{often}, or less often", often=recurrence)
        text = joined([text, recurrence], "; ")
    return text
