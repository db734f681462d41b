"""What was scanned, and how, in plain words."""

from collections.abc import Iterator
from datetime import timedelta

from atalaia.core.messages import Message, joined, listed
from atalaia.report.scan.traits import sought
from atalaia.report.wording import days, length
from atalaia.scan.models import MODELS
from atalaia.scan.period import Kind, Period
from atalaia.scan.result import ScanResult

_SCANS: dict[Kind | None, Message] = {
    None: Message("result.spatial_scan", "Kulldorff's spatial scan"),
    "prospective": Message("result.prospective_scan", "Kulldorff's prospective space-time scan"),
    "retrospective": Message(
        "result.retrospective_scan", "Kulldorff's retrospective space-time scan"
    ),
}
_TEMPORAL_SCANS: dict[Kind | None, Message] = {
    "prospective": Message("result.prospective_temporal", "Kulldorff's prospective temporal scan"),
    "retrospective": Message(
        "result.retrospective_temporal", "Kulldorff's retrospective temporal scan"
    ),
}
_MODELS = {
    "bernoulli": Message("result.bernoulli_model", "Bernoulli model"),
    "poisson": Message("result.poisson_model", "Poisson model"),
    "permutation": Message("result.permutation_model", "permutation model"),
    "exponential": Message("result.exponential_model", "exponential model"),
}
_WINDOWS = {
    "ellipse": Message("result.elliptic_windows", "elliptic windows {penalty}", penalty=""),
    "network": Message("result.network_windows", "windows along a network"),
    "flexible": Message(
        "result.flexible_windows", "Tango's flexible windows of up to {n} {n|area|areas}", n=0
    ),
    "restricted": Message(
        "result.restricted_windows",
        "Tango's restricted flexible windows of up to {n} {n|area|areas} (mid-p < {p:g})",
        n=0,
        p=0,
    ),
}
_PENALTIES = {
    "none": Message("result.no_penalty", "with no penalty"),
    "medium": Message("result.medium_penalty", "with a medium penalty"),
    "strong": Message("result.strong_penalty", "with a strong penalty"),
}
_SECONDARY = {
    "gini": Message("result.gini_clusters", "Gini clusters"),
    "both": Message("result.both_clusters", "hierarchical and Gini clusters"),
    "iterative": Message("result.iterative", "iterative"),
}


def totals(result: ScanResult) -> Message:
    """What was scanned."""
    locations = result.basis.locations
    where = Message("result.locations", "{n} {n|location|locations}", n=len(locations.xy))
    if (timeline := locations.timeline) and timeline.edges:
        where = joined([where, days(timeline.edges[0], timeline.edges[-1] - timedelta(1))], ", ")
    model, rows = MODELS[result.model], locations.rows
    if rows.set_names:
        where = Message(
            "result.in_data_sets",
            "{where}, in {n|the data set|the data sets} {names}",
            where=where,
            n=len(rows.set_names),
            names=listed(rows.set_names),
        )
    if model.has_values:
        return Message(
            "result.total_people",
            "{n} {n|person|people}, at {where}.",
            n=result.population,
            where=where,
        )
    # Data sets may share their people, who would then be counted twice.
    if model.cases_alone or rows.set_names or rows.is_population_assumed:
        return Message(
            "result.total_cases", "{n} {n|case|cases}, at {where}.", n=result.cases, where=where
        )
    if model.has_controls:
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
    scans = _TEMPORAL_SCANS if settings.window == "temporal" else _SCANS
    other_model = Message("result.other_model", "{name} model", name=result.model)
    parts = [scans[period.time], _MODELS.get(result.model, other_model), *_choices(result)]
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


def _choices(result: ScanResult) -> Iterator[Message]:
    """Whatever differs from a scan of one data set for circles with high rates."""
    settings, rows = result.basis.settings, result.basis.locations.rows
    if settings.window in _WINDOWS:
        yield _WINDOWS[settings.window].with_values(
            penalty=_PENALTIES[settings.penalty], n=settings.nearest, p=settings.restriction
        )
    if rows.centres is not None:
        yield Message("result.grid", "a grid of {n} {n|centre|centres}", n=len(rows.centres))
    if settings.rates != "high" and MODELS[result.model].has_direction:
        yield Message("result.looking_for", "looking for {trait}", trait=sought(result))
    if len(rows.set_names) > 1 and settings.combine == "multivariate":
        yield Message("result.multivariate", "multivariate")
    if settings.secondary in _SECONDARY:
        yield _SECONDARY[settings.secondary]
    if settings.max_reported_share:
        yield Message(
            "result.reported_up_to",
            "reporting clusters of up to {percent:g}% of the total",
            percent=100 * settings.max_reported_share,
        )
    if settings.max_reported_radius_m:
        yield Message(
            "result.reported_within",
            "reporting clusters with a radius of up to {radius}",
            radius=length(settings.max_reported_radius_m, rows.space.on_earth),
        )


def _adjustments(result: ScanResult) -> list[Message]:
    timeline, rows = result.basis.locations.timeline, result.basis.locations.rows
    adjustments = []
    if timeline and timeline.period.adjust_weekday:
        adjustments.append(Message("result.weekday", "weekday"))
    if rows.strata is not None:
        adjustments.append(Message("result.covariates", "covariates"))
    if timeline and timeline.trend_percent is not None:
        adjustments.append(
            Message("result.trend", "a trend of {n:+.3g}% a year", n=timeline.trend_percent)
        )
    if timeline and timeline.period.adjust_time:
        adjustments.append(Message("result.each_interval", "each interval's total"))
    if timeline and timeline.period.adjust_space:
        adjustments.append(Message("result.each_location", "each location's total"))
    if rows.risks:
        adjustments.append(Message("result.known_risks", "known relative risks"))
    if len(rows.set_names) > 1 and result.basis.settings.combine == "adjustment":
        adjustments.append(Message("result.data_set", "data set"))
    return adjustments
