"""How to read a result: its heading, and what its less usual kinds of cluster mean."""

from collections.abc import Iterator

from atalaia.core.language import _
from atalaia.core.messages import Message
from atalaia.report import evidence, wording
from atalaia.scan.models import MODELS
from atalaia.scan.result import ScanResult


def heading(result: ScanResult) -> str:
    settings, grades = result.basis.settings, set(map(evidence.grade_of, result.zones))
    if wording.is_judged(result) and not grades & set(evidence.ALARMS):
        return _("Zones with no alarm")
    if settings.window == "temporal":
        return _("Unusual days in the whole region")
    if MODELS[result.model].has_values:
        return _("Where the values are unusual")
    has_low = any(one.significant and one.rate == "low" for one in result.clusters)
    if not result.zones and (has_low or settings.rates == "low"):
        return _("Where cases are fewer than expected")
    return _("Where to test first")


def on_figures(result: ScanResult) -> str:
    """What the relative risk and the p-value mean."""
    model = MODELS[result.model]
    if result.basis.settings.window == "temporal":
        return _(
            "The cluster's days are compared with the other days. p is how often chance alone "
            "gives a cluster this strong on any days."
        )
    if model.has_values:
        compared = _("The people inside a cluster are compared with those outside it.")
    elif model.cases_alone:
        compared = _("Relative risk compares the cases observed with those expected.")
    else:
        compared = _("Relative risk compares the rate inside with the rate outside.")
    chance = _(
        "p is how often chance alone gives a cluster this strong anywhere on the map. A zone's "
        "edge is approximate."
    )
    return f"{compared} {chance}"


def explanations(result: ScanResult) -> Iterator[Message]:
    """Only of the kinds that this result has."""
    settings, rows = result.basis.settings, result.basis.locations.rows
    found = [one for one in result.clusters if one.significant]
    if settings.window == "temporal":
        yield Message(
            "guide.temporal",
            "A temporal scan finds days and not places, so it makes no zone. To learn where the "
            "cases are, scan again with another window.",
        )
    has_low = any(one.rate == "low" for one in found)
    if has_low and rows.of_tests:
        yield Message(
            "guide.low_share",
            "A low share of cases is no reason to send tests. It may be a real fall, or a change "
            "in who is tested or in how cases are confirmed.",
        )
    elif has_low and not MODELS[result.model].has_values:
        yield Message(
            "guide.low",
            "Fewer cases than expected are no reason to send tests. They may be a real fall, or "
            "cases that are not being found or reported.",
        )
    if found and settings.window == "ellipse" and settings.penalty != "none":
        yield Message(
            "guide.ellipse",
            "A thin ellipse can join unrelated places, so it needs stronger evidence than a "
            "circle does.",
        )
    if found and settings.window == "ellipse" and rows.area_of is not None:
        yield Message(
            "guide.ellipse_of_areas",
            "The length and width are those of the whole ellipse, which can reach beyond the "
            "region. The cluster is only the places whose centres lie inside it.",
        )
    if found and settings.window == "network":
        yield Message(
            "guide.network",
            "Distances follow the network. A place that looks near on the map is not in a "
            "cluster if the path to it is long.",
        )
    if any(one.gini for one in result.clusters):
        yield Message(
            "guide.gini",
            "Gini clusters do not overlap. Of the limits on size that were tried, theirs sets "
            "the unusual places most clearly apart from the rest.",
        )
    if found and len(rows.set_names) > 1:
        yield Message(
            "guide.data_sets",
            "A cluster's first figures are of all the data sets together. It need not be unusual "
            "in each of them.",
        )
