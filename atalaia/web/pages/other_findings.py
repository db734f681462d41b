"""The words for clusters that make no zone: low rates, unusual values, and drops in reports."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from atalaia.core.language import _, shown
from atalaia.core.stored_messages import recalled
from atalaia.report import drop_text
from atalaia.report.scan.value_text import contrasts
from atalaia.report.wording import named, p_text
from atalaia.scan.models.base import ValueSummary

if TYPE_CHECKING:
    from atalaia.web.pages.night_view import Finding, NightView


def kind(night: "NightView", cluster: "Finding") -> str:
    """What is unusual in a cluster, in a few words."""
    if night.watches_drops:
        return _("Reports have dropped")
    kinds = {
        ("severity", "high"): _("More severe cases than elsewhere"),
        ("severity", "low"): _("Milder cases than elsewhere"),
        ("severity", "different"): _("Another mix of severity than elsewhere"),
        ("delay", "high"): _("Notified later than elsewhere"),
        ("delay", "low"): _("Notified sooner than elsewhere"),
    }
    return kinds.get((night.values, cluster.rate), _("Fewer cases than expected"))


def value_figures(night: "NightView", cluster: "Finding") -> str:
    cases = _("{n} {n|case|cases} (p = {p}).", n=cluster.cases, p=p_text(cluster.p_value))
    record = night.result.get("messages")
    values = [
        ValueSummary(**one | {"category": one["category"] and recalled(one["category"], record)})
        for one in night.result["clusters"][cluster.rank - 1]["values"]
    ]
    lines = [shown(one) for one in contrasts(values)]
    return " ".join([cases, *(one[:1].upper() + one[1:] for one in lines)])


def answers(night: "NightView") -> list[tuple[str, str]]:
    """The morning's questions, for an analysis that makes no zones."""
    found = night.other_findings
    places = [place for one in found for place in one.places]
    if night.watches_drops:
        news = shown(drop_text.verdict(places))
        act = shown(drop_text.ADVICE) if found else _("Nothing is needed.")
    else:
        news = _news(night, found)
        act = _("This analysis is for information. It does not say where to send tests.")
    return [(_("What was found?"), news), (_("What should we do?"), act)]


def _news(night: "NightView", found: Sequence["Finding"]) -> str:
    if not found:
        return _("No place differs from the others by more than chance would explain.")
    first = found[0]
    where = f": {shown(named(first.places))}" if first.places else ""
    return f"{kind(night, first)}{where}."
