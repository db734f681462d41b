"""The means and shares of a model of values, in plain words."""

import math
from collections.abc import Sequence

from atalaia.core.messages import Message, joined
from atalaia.report.wording import days
from atalaia.scan.models.base import ValueSummary
from atalaia.scan.tallies import Tally

_MOST_CATEGORIES = 8
_UNKNOWN = Message("values.unknown", "not known")


def amount(value: float, step: float = 0) -> Message:
    """Four significant digits, or as many more as it takes to show a difference of `step`.

    >>> amount(3012.46), amount(123456.7), amount(0.012346), amount(1000.013, step=0.02)
    ('3,012', '123,457', '0.01235', '1,000.013')
    """
    if not math.isfinite(value):
        return _UNKNOWN
    sizes = [size for size in (abs(value) / 1000, abs(step) / 10) if 0 < size < math.inf]
    decimals = max(-math.floor(math.log10(min(sizes, default=1))), 0)
    return Message("values.amount", "{n:,.12g}", n=float(round(value, decimals)))


def percentage(share: float) -> Message:
    return Message("values.share", "{share:.1%}", share=share) if share >= 0 else _UNKNOWN


def people(part: Tally) -> Message:
    """Whom the figures are of. Where times can be censored, it also gives the events."""
    who = _people(part.population)
    when = days(part.start, part.end) if part.start and part.end else ""
    if not part.has_risk:
        return joined([joined([who, when]), "."], "")
    return Message(
        "values.events",
        "{who}, with {n} {n|event|events} where {expected:,.1f} were expected.",
        who=joined([who, when]),
        n=part.cases,
        expected=part.expected,
    )


def contrasts(values: Sequence[ValueSummary], among: float = 0) -> list[Message]:
    """Each figure inside and outside. Of many categories, only those that differ most.

    `among` is the number of people inside, where it is known.
    """
    shares = [one for one in values if one.kind == "share"]
    lines = [_mean(one) for one in values if one.kind != "share"]
    kept = sorted(shares, key=lambda one: -abs(one.inside - one.outside))[:_MOST_CATEGORIES]
    lines += [_share(one, among) for one in shares if one in kept]
    if more := len(shares) - len(kept):
        lines.append(
            Message("values.more", "clusters.csv has {n} more {n|category|categories}.", n=more)
        )
    return lines


def _share(summary: ValueSummary, among: float) -> Message:
    inside = percentage(summary.inside)
    if among and summary.inside >= 0:
        inside = joined([inside, " (", _people(round(summary.inside * among)), ")"], "")
    return Message(
        "values.category",
        "Category {category}: {inside} inside, and {outside} outside.",
        category=summary.category,
        inside=inside,
        outside=percentage(summary.outside),
    )


def _people(count: float) -> Message:
    return Message("values.people", "{n} {n|person|people}", n=count)


def _mean(summary: ValueSummary) -> Message:
    step = summary.inside - summary.outside
    inside, outside = amount(summary.inside, step), amount(summary.outside, step)
    if summary.kind == "mean_time":
        return Message(
            "values.mean_time",
            "Mean time to the event: {inside} inside, and {outside} outside.",
            inside=inside,
            outside=outside,
        )
    return Message(
        "values.mean",
        "Mean: {inside} inside, and {outside} outside.",
        inside=inside,
        outside=outside,
    )
