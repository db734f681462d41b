"""The fields of an analysis that choose its windows, its rates and its adjustments."""

import re
from collections.abc import Sequence

from atalaia.core.language import _
from atalaia.scan.settings import MOST_NEAREST
from atalaia.settings.methods import AreaRisk
from atalaia.web.pages.settings.fields import SettingField

_DAY = r"\d{4}-\d\d-\d\d"
_RISK = re.compile(rf"(.*)=\s*(\d+(?:[.,]\d+)?)(?:\s+({_DAY})?\.\.({_DAY})?)?")


def window_fields() -> list[SettingField]:
    windows = {
        "circle": _("Circles"),
        "ellipse": _("Ellipses"),
        "network": _("Distance along a network"),
        "flexible": _("Flexible: any areas that touch"),
        "restricted": _("Flexible, with only the unusual areas"),
    }
    networks = {"areas": _("Areas that touch"), "streets": _("The city's streets")}
    penalties = {"none": _("No penalty"), "medium": _("Medium"), "strong": _("Strong")}
    return [
        SettingField("window", _("Shape of the windows"), choices=windows),
        SettingField(
            "network",
            _("Network"),
            choices=networks,
            hint=_("For distance along a network. Send the streets on the page of map settings."),
        ),
        SettingField("penalty", _("Penalty for long ellipses"), choices=penalties),
        SettingField("nearest", _("Most areas in a flexible window"), low=1, high=MOST_NEAREST),
        SettingField(
            "grid_m",
            _("Spacing of a grid of centres, in metres"),
            low=50,
            high=10**6,
            whole=False,
            hint=_("For circles and ellipses. If it is empty, every record is a centre."),
        ),
    ]


def finding_fields() -> list[SettingField]:
    rates = {"high": _("High rates"), "low": _("Low rates"), "both": _("High or low rates")}
    secondary = {
        "hierarchical": _("In order of likelihood"),
        "iterative": _("Take each cluster away, and scan again"),
        "gini": _("Gini clusters"),
        "both": _("In order of likelihood, and Gini clusters"),
    }
    combinations = {
        "": _("As one data set"),
        "multivariate": _("As two: either may show a cluster"),
        "adjustment": _("As two: they must not disagree"),
    }
    values = {
        "": _("None: count the cases"),
        "severity": _("Severity"),
        "delay": _("Days from onset to notification"),
    }
    return [
        SettingField(
            "rates", _("Look for"), choices=rates, hint=_("A low rate never makes a zone.")
        ),
        SettingField("secondary", _("Further clusters"), choices=secondary),
        SettingField("combine", _("Official cases and ill participants"), choices=combinations),
        SettingField(
            "values",
            _("Value to scan"),
            choices=values,
            hint=_("For the ordinal, multinomial and normal models."),
        ),
    ]


def stratum_fields() -> list[SettingField]:
    return [
        SettingField("adjust_time", _("Adjust for each day's total in the city"), kind="switch"),
        SettingField("adjust_space", _("Adjust for each area's total over time"), kind="switch"),
    ]


def risk_field(name: str, risks: Sequence[AreaRisk]) -> SettingField:
    return SettingField(
        name,
        _("Known relative risks"),
        value="; ".join(map(_risk_text, risks)),
        longest=20_000,
        hint=_("For the Poisson model. Example: Centro = 1.5; Porto = 3 2025-02-28..2025-03-05"),
    )


def read_risks(field: SettingField, text: str) -> list[dict[str, object]]:
    """
    >>> read_risks(risk_field("known_risks", []), "Centro = 1,5; = 3 2025-02-28..")
    [{'area': 'Centro', 'risk': 1.5}, {'risk': 3.0, 'start': '2025-02-28'}]
    """
    risks = []
    for part in filter(None, map(str.strip, text.split(";"))):
        if not (found := _RISK.fullmatch(part)):
            raise field.refusal(_("Write an area, = and its risk. Put ; between areas."))
        area, risk, start, end = found.groups()
        given = {"area": area.strip(), "risk": float(risk.replace(",", "."))}
        given |= {"start": start, "end": end}
        risks.append({key: one for key, one in given.items() if one not in (None, "")})
    return risks


def _risk_text(one: AreaRisk) -> str:
    days = f" {one.start or ''}..{one.end or ''}" if one.start or one.end else ""
    return f"{one.area or ''} = {str(one.risk).removesuffix('.0')}{days}".strip()
